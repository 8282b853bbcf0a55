/* graph_model [SEED [CYCLES]]: threads change a shared graph of managed objects at random, and
 * compare all that they meet with a model.
 *
 * Generations of threads come and go until that many cycles have run and both they and the
 * collector have moved objects. The seed fixes each thread's choices, though not how the threads
 * interleave. */
#include "stress/graph_steps.h"

#include <inttypes.h>

enum {
    THREADS = 3,
    STEPS_PER_THREAD = 2000,
    GENERATIONS_PER_AUDIT = 4
};

static void *work(void *seed)
{
    struct mutator self = {.random = {(uintptr_t)seed}};
    for (size_t i = 0; i < HAND; i++)
        self.hand[i] = any_new(&self);
    for (size_t left = below(&self, 2 * STEPS_PER_THREAD); left > 0; left--)
        step(&self);
    return NULL;
}

static void run_generation(struct random *random)
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, work, (void *)random_next(random)) == 0);
    work((void *)random_next(random));
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

/* An audit compares the whole reachable graph with the model. */

static unsigned audits;

static struct pending {
    struct pending *next;
    hh_handle handle;
    struct shadow *shadow;
} * pending;

static void audit_later(struct node node)
{
    if (!node.object || node.shadow->audit == audits)
        return;
    node.shadow->audit = audits;
    struct pending *const entry = malloc(sizeof *entry);
    CHECK(entry);
    *entry = (struct pending){pending, hh_handle_new(node.object), node.shadow};
    pending = entry;
}

/* Returns how many nodes it reached. */
static size_t audit(void)
{
    audits++;
    for (size_t i = 0; i < ROOTS; i++)
        audit_later(root_get(i));
    size_t reached = 0;
    for (; pending; reached++) {
        struct pending *const entry = pending;
        pending = entry->next;
        const struct node node = node_checked(hh_deref(entry->handle), entry->shadow);
        hh_handle_release(entry->handle);
        free(entry);
        node_check_words(node);
        for (size_t i = 0; i < node.shadow->edge_count; i++)
            audit_later(edge_follow(node, i));
    }
    const uint64_t *const counted = hh_load(hh_deref(tally));
    CHECK(counted && *counted == expected_tally);
    return reached;
}

int main(int argc, char **argv)
{
    const uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 0) : (uint64_t)time(NULL);
    const uint64_t cycles = argc > 2 ? strtoull(argv[2], NULL, 0) : 1000;
    printf("seed %" PRIu64 "\n", seed);
    fflush(stdout);

    roots_create();
    tally = hh_handle_new(hh_new_refs(1));
    struct random random = {seed};
    hh_stats stats;
    size_t reached;
    double give_up = 0;
    do {
        for (size_t i = 0; i < GENERATIONS_PER_AUDIT; i++)
            run_generation(&random);
        reached = audit();
        hh_get_stats(&stats, sizeof stats);
        if (stats.cycles < cycles || give_up == 0)
            give_up = seconds_now() + PATIENCE_SECONDS;
    } while (stats.cycles < cycles ||
             (!(stats.bytes_moved_by_mutators && stats.bytes_moved_by_collector) &&
              seconds_now() < give_up));

    printf("nodes %zu\ncycles %" PRIu64 "\nby_mutators %" PRIu64 "\nby_collector %" PRIu64 "\n",
           reached, stats.cycles, stats.bytes_moved_by_mutators, stats.bytes_moved_by_collector);
    return 0;
}
