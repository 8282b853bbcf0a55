/* Threads that allocate, resize, hand over, free and lose blocks while collections run back to
 * back. Every block that is still reachable is checked, so one that is reclaimed too soon shows.
 * With gc=find-leaks they lose nothing, and no collection may say otherwise, wherever it caught
 * them. Arguments: how many collections to last for, and a seed. */
#include "programs/leaks/findings.h"

#include <stdatomic.h>

enum {
    THREADS = 4,
    SLOTS = 64,
    MOST_LEAVES = 64,
};

/* Its leaves lie at its start, and nothing else points to them. */
struct table {
    size_t size;
    size_t leaf_count;
    struct leaf *leaves[MOST_LEAVES];
};

struct leaf {
    size_t size;
    unsigned char filling[];
};

static struct table *_Atomic slots[SLOTS];
static _Atomic bool is_done;
static bool leaks;

static size_t table_size(struct random *random)
{
    static const size_t limits[] = {KIB, KIB, 32 * KIB, 200 * KIB, 8 * MIB};
    return sizeof(struct table) + random_below(random, limits[random_below(random, 5)]);
}

static struct leaf *leaf_new(struct random *random)
{
    const size_t size = random_below(random, random_below(random, 16) ? 200 : 5000);
    struct leaf *const leaf = malloc(sizeof *leaf + size);
    CHECK(leaf);
    leaf->size = size;
    memset(leaf->filling, (int)(size | 1) & 0x7f, size);
    return leaf;
}

static void check_table(const struct table *table)
{
    CHECK(table->size >= sizeof *table && table->leaf_count <= MOST_LEAVES);
    for (size_t i = 0; i < table->leaf_count; i++) {
        const struct leaf *const leaf = table->leaves[i];
        CHECK(leaf->size < 5000 &&
              is_filled(leaf->filling, (int)(leaf->size | 1) & 0x7f, leaf->size));
    }
}

static struct table *resized(struct table *table, struct random *random)
{
    const size_t size = table_size(random);
    const size_t leaf_count = table ? table->leaf_count : 0;
    table = realloc(table, size);
    CHECK(table);
    table->size = size;
    table->leaf_count = leaf_count;
    return table;
}

static void free_leaves(struct table *table)
{
    for (; table->leaf_count > 0; table->leaf_count--)
        free(table->leaves[table->leaf_count - 1]);
}

static struct table *drop(struct table *table)
{
    if (table && !leaks) {
        free_leaves(table);
        free(table);
    }
    return NULL;
}

static struct table *changed(struct table *table, struct random *random)
{
    switch (table ? random_below(random, 8) : 0) {
    case 0:
    case 1:
    case 2:
        return resized(table, random);
    case 3:
        free_leaves(table);
        return table;
    case 4:
        return random_below(random, 8) ? table : drop(table);
    default:
        while (table->leaf_count < MOST_LEAVES)
            table->leaves[table->leaf_count++] = leaf_new(random);
        return table;
    }
}

static void step(struct random *random)
{
    struct table *_Atomic *const slot = &slots[random_below(random, SLOTS)];
    struct table *const table = atomic_exchange(slot, NULL);
    if (table)
        check_table(table);
    drop(atomic_exchange(slot, changed(table, random)));
}

static void *work_a_while(void *random)
{
    for (size_t i = 0; i < 2000 && !is_done; i++)
        step(random);
    return NULL;
}

static void *start_workers(void *seed)
{
    struct random random = {(uintptr_t)seed};
    while (!is_done)
        join_thread(start_thread(work_a_while, &random));
    return NULL;
}

static void work_in_child(uint64_t seed)
{
    const pid_t child = fork();
    if (child == 0) {
        struct random random = {seed};
        for (int round = 0; round < 2; round++) {
            work_a_while(&random);
            collect_times(2);
        }
        _exit(0);
    }
    check_child_succeeds(child);
}

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    const long collections = strtol(argv[1], NULL, 10);
    const uint64_t seed = strtoull(argv[2], NULL, 10);
    leaks = is_reclaiming();
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(start_workers, (void *)(seed + i));
    for (size_t round = 1; finding("collections") < collections; round++) {
        hh_collect();
        CHECK(leaks || finding("leaked_bytes") == 0);
        if (leaks && round % 16 == 0)
            work_in_child(seed + round);
    }
    is_done = true;
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    CHECK((finding("reclaimed_bytes") > 0) == leaks);
    return 0;
}
