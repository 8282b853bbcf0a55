/* graph_model SEED ODDS FIGURE=LEAST...: threads change a shared graph of managed objects at
 * random, and compare all that they meet with a model. One in ODDS calls of the runtime asks for a
 * cycle.
 *
 * Generations of threads come and go until each named figure has reached its least, and then all
 * figures are printed. The seed fixes each thread's choices, though not how the threads
 * interleave. */
#include "stress/generation.h"
#include "stress/graph_audit.h"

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

static struct figure {
    const char *name;
    size_t offset; /* in hh_stats */
    uint64_t least;
    uint64_t value;
} figures[] = {
    {"cycles", offsetof(hh_stats, cycles)},
    {"by_mutators", offsetof(hh_stats, bytes_moved_by_mutators)},
    {"by_collector", offsetof(hh_stats, bytes_moved_by_collector)},
    {"young", offsetof(hh_stats, young_collections)},
    {"in_cycles", offsetof(hh_stats, young_collections_in_cycles)},
    {"cut_short", offsetof(hh_stats, young_collections_cut_short)},
    {"survived", offsetof(hh_stats, bytes_survived)},
    {"promoted", offsetof(hh_stats, bytes_promoted)},
    {"by_helpers", offsetof(hh_stats, bytes_copied_by_helpers)},
    {"slides", offsetof(hh_stats, compactions)},
    {"slid", offsetof(hh_stats, bytes_slid)},
    {"frozen", offsetof(hh_stats, bytes_frozen)},
    {"reheated", offsetof(hh_stats, bytes_reheated)},
    {"cold_cycles", offsetof(hh_stats, cold_cycles)},
};

static void require(char *argument)
{
    const char *const name = strsep(&argument, "=");
    struct figure *figure = figures;
    while (strcmp(figure->name, name) != 0)
        CHECK(++figure < figures + COUNT_OF(figures));
    CHECK(argument);
    figure->least = strtoull(argument, NULL, 0);
}

/* Returns false once all figures are reached, or those that are not have long stood still. */
static bool should_go_on(void)
{
    static double give_up;
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    bool is_short = false;
    for (struct figure *figure = figures; figure < figures + COUNT_OF(figures); figure++) {
        const uint64_t before = figure->value;
        memcpy(&figure->value, (char *)&stats + figure->offset, sizeof figure->value);
        if (give_up == 0 || (before < figure->least && figure->value > before))
            give_up = seconds_now() + PATIENCE_SECONDS;
        is_short |= figure->value < figure->least;
    }
    return is_short && seconds_now() < give_up;
}

int main(int argc, char **argv)
{
    CHECK(argc > 2);
    const uint64_t seed = strtoull(argv[1], NULL, 0);
    odds_of_a_cycle = strtoull(argv[2], NULL, 0);
    for (int i = 3; i < argc; i++)
        require(argv[i]);
    printf("seed %" PRIu64 "\n", seed);
    fflush(stdout);

    roots_create();
    tally = hh_handle_new(hh_new_refs(1));
    struct random random = {seed};
    size_t reached;
    do {
        for (size_t i = 0; i < GENERATIONS_PER_AUDIT; i++)
            run_generation(&random, THREADS, work);
        reached = audit();
    } while (should_go_on());

    printf("nodes %zu\n", reached);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        printf("%s %" PRIu64 "\n", figures[i].name, figures[i].value);
    return 0;
}
