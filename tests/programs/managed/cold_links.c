/* References from frozen objects into the heap, and the cycles that see them. */
#include "cold.h"

/* Only frozen cells refer to the targets, which have every other place on their pages. */
static hh_ref *frozen_table_with_targets(uintptr_t **places)
{
    hh_ref *const targets = table_new(CELLS);
    hh_ref *const table = table_new(CELLS);
    point_at(table, targets, 2);
    set_option("hot_windows", "1");
    set_option("min_cold_age", "1");
    collect();
    table_check(targets, CELLS, 1);
    collect();
    set_option("hot_windows", "auto");
    CHECK(is_about(stats_now().frozen_bytes, CELLS, CELL_BYTES));
    CHECK(stats_now().cold_links >= CELLS / 2 - STRAYS);
    *places = table_places(targets, CELLS);
    table_clear(targets, CELLS);
    return table;
}

static void check_targets_moved(hh_ref *table, uintptr_t *places)
{
    size_t moved = 0;
    for (size_t i = 0; i < CELLS; i += 2)
        moved += disguised(cell_checked(hh_load(&table_get(table, i)->next), i)) != places[i];
    CHECK(moved > CELLS / 4);
    free(places);
}

static void links_follow_relocation(char **arguments)
{
    (void)arguments;
    uintptr_t *places;
    hh_ref *const table = frozen_table_with_targets(&places);
    const uint64_t before = bytes_moved();
    collect();
    CHECK(bytes_moved() > before);
    make_garbage(4 * MIB);
    check_targets_moved(table, places);
}

static void links_follow_sliding(char **arguments)
{
    (void)arguments;
    uintptr_t *places;
    hh_ref *const table = frozen_table_with_targets(&places);
    set_option("max_heap", "1M"); /* no room to evacuate */
    collect();
    CHECK(stats_now().bytes_slid > CELLS / 4 * CELL_BYTES);
    set_option("max_heap", "auto");
    make_garbage(4 * MIB);
    check_targets_moved(table, places);
}

static void run_ordinary_cycles(uint64_t count)
{
    set_option("young", "off");
    const uint64_t goal = ordinary_cycles() + count;
    WAIT_UNTIL((make_garbage(4 * MIB), ordinary_cycles() >= goal));
}

static void links_are_roots_of_ordinary_cycles(char **arguments)
{
    (void)arguments;
    uintptr_t *places;
    hh_ref *const table = frozen_table_with_targets(&places);
    set_option("relocate_all", "on");
    run_ordinary_cycles(2);
    check_targets_moved(table, places);
}

/* A cold cycle may come by the clock, and is counted only at its end. */
static void only_cold_cycles_find_frozen_garbage(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    const hh_stats before = stats_now();
    table_clear(table, CELLS);
    run_ordinary_cycles(2);
    const uint64_t still_frozen = stats_now().frozen_bytes;
    run_ordinary_cycles(1);
    CHECK(still_frozen == before.frozen_bytes || stats_now().cold_cycles > before.cold_cycles);
    collect();
    const hh_stats after = stats_now();
    CHECK(after.cold_cycles > before.cold_cycles && after.frozen_bytes == 0);
    CHECK(after.cold_storage_bytes == 0 && after.bytes_reheated == 0);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(links_follow_relocation),
        SCENARIO(links_follow_sliding),
        SCENARIO(links_are_roots_of_ordinary_cycles),
        SCENARIO(only_cold_cycles_find_frozen_garbage),
    };
    return RUN_SCENARIO(argv, scenarios);
}
