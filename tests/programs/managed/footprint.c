/* The heap stays close to the live size: under a tight limit, and in an idle program. */
#include "moving.h"
#include "programs/hazards/process.h"

enum {
    ENTRIES = 20000
};

struct entry {
    size_t size; /* with the header */
    unsigned char filling[];
};

static size_t filling_bytes(size_t size)
{
    return size - sizeof(uint64_t) - sizeof(struct entry);
}

static void put(hh_ref *table, size_t index, size_t size)
{
    struct entry *const entry = hh_new_data(size - sizeof(uint64_t));
    CHECK(entry);
    entry->size = size;
    memset(entry->filling, (int)index, filling_bytes(size));
    hh_store(&table[index], entry);
}

/* Returns the entry's size. */
static size_t evict(hh_ref *table, size_t index)
{
    const struct entry *const entry = hh_load(&table[index]);
    hh_store(&table[index], NULL);
    CHECK(!entry || is_filled(entry->filling, (int)index, filling_bytes(entry->size)));
    return entry ? entry->size : 0;
}

/* Sizes grow from phase to phase, so new entries do not fit the gaps that old ones leave. */
static void churn_in_a_fifth_more_than_is_live(char **arguments)
{
    const size_t full = 10 * MIB;
    limit_heap(full + full / 5);
    struct random random = {1};
    hh_ref *const table = hh_new_refs(ENTRIES);
    size_t live = ENTRIES * sizeof(hh_ref);
    for (size_t largest = 2 * KIB; largest <= 16 * KIB; largest *= 2) {
        for (size_t done = 0; done < 2 * full;) {
            const size_t size = 32 + 16 * random_below(&random, largest / 16);
            size_t index;
            do
                live -= evict(table, index = random_below(&random, ENTRIES));
            while (live + size > full);
            put(table, index, size);
            live += size;
            done += size;
        }
        CHECK(live > full - full / 50 && stats_now().heap_bytes <= stats_now().max_heap_bytes);
    }
    CHECK(stats_now().compactions > 0);
    for (size_t i = 0; i < ENTRIES; i++)
        live -= evict(table, i);
    CHECK(live == ENTRIES * sizeof(hh_ref));
}

static void idle_program_gives_memory_back(char **arguments)
{
    enum {
        COUNT = 250000,
        SIZE = 256
    };
    hh_ref *const table = hh_new_refs(COUNT);
    for (size_t i = 0; i < COUNT; i++)
        put(table, i, SIZE);
    struct random random = {1};
    size_t live = COUNT * (SIZE + sizeof(hh_ref));
    CHECK(status_bytes("VmRSS:") > live);
    for (size_t i = 0; i < COUNT; i++)
        live -= random_below(&random, 10) ? evict(table, i) : 0;

    WAIT_UNTIL(status_bytes("VmRSS:") <= live + live / 4 + 16 * MIB);
    for (size_t i = 0; i < COUNT; i++)
        live -= evict(table, i);
    CHECK(live == COUNT * sizeof(hh_ref));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(churn_in_a_fifth_more_than_is_live),
        SCENARIO(idle_program_gives_memory_back),
    };
    return RUN_SCENARIO(argv, scenarios);
}
