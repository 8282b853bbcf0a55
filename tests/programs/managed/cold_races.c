/* Threads that use objects while those are being frozen or traced. */
#include "cold.h"

#include <stdatomic.h>

/* Threads add to counters in objects of all sizes, and leave them alone for long enough to freeze.
 * An addition to a second copy would be lost. */

enum {
    COUNTERS = 256,
    ADDERS = 3,
};

struct race {
    hh_ref *counters;
    _Atomic size_t additions;
    _Atomic bool is_over;
};

static size_t counter_size(size_t index)
{
    return index % 64 == 0 ? 200 * KIB : index % 8 == 0 ? 40 * KIB : 100;
}

static void *keep_adding(void *context)
{
    struct race *const race = context;
    while (!race->is_over) {
        const uint64_t pauses = stats_now().pauses;
        for (size_t i = 0; i < COUNTERS; i++)
            ++*(_Atomic size_t *)hh_load(&race->counters[i]);
        race->additions++;
        while (!race->is_over && stats_now().pauses / 7 == pauses / 7)
            usleep(50);
    }
    return NULL;
}

static void threads_race_the_freezer(char **arguments)
{
    (void)arguments;
    struct race race = {.counters = hh_new_refs(COUNTERS)};
    for (size_t i = 0; i < COUNTERS; i++)
        hh_store(&race.counters[i], hh_new_data(counter_size(i)));
    set_option("hot_windows", "1");
    set_option("min_cold_age", "1");
    pthread_t threads[ADDERS];
    for (size_t i = 0; i < ADDERS; i++)
        threads[i] = start_thread(keep_adding, &race);
    WAIT_UNTIL((collect(), stats_now().bytes_reheated > 20 * MIB));
    race.is_over = true;
    for (size_t i = 0; i < ADDERS; i++)
        join_thread(threads[i]);
    for (size_t i = 0; i < COUNTERS; i++)
        CHECK(*(size_t *)hh_load(&race.counters[i]) == race.additions);
}

static _Atomic bool is_done;

static void *keep_collecting(void *unused)
{
    while (!is_done)
        hh_collect();
    return unused;
}

enum {
    BATCH = 64 /* of cells, for each pause */
};

/* Returns just after the next pause, which is when the collector's phase has changed. */
static void await_pause(void)
{
    for (const uint64_t pauses = stats_now().pauses; stats_now().pauses == pauses;)
        usleep(10);
}

/* Each move leaves the only references in a new array, which the current marking does not scan. */
static void frozen_references_move_during_cold_cycles(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    hh_ref *const asides = hh_new_refs(CELLS / BATCH);
    const pthread_t thread = start_thread(keep_collecting, NULL);
    size_t count = 0;
    for (; count < 60; count++) {
        await_pause();
        hh_ref *const aside = hh_new_refs(BATCH);
        hh_copy_refs(aside, &table[CELLS - (count + 1) * BATCH], BATCH);
        table_clear(&table[CELLS - (count + 1) * BATCH], BATCH);
        hh_store(&asides[count], aside);
    }
    is_done = true;
    join_thread(thread);
    while (count-- > 0)
        hh_copy_refs(&table[CELLS - (count + 1) * BATCH], hh_load(&asides[count]), BATCH);
    table_check(table, CELLS, 1);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(threads_race_the_freezer),
        SCENARIO(frozen_references_move_during_cold_cycles),
    };
    return RUN_SCENARIO(argv, scenarios);
}
