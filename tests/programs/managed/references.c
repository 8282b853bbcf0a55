/* References, handles, hashes and the control functions. Run with relocate_all=on. */
#include "cells.h"

enum {
    CELLS = 20000
};

static void all_zero_is_null(char **arguments)
{
    CHECK(!hh_deref((hh_handle){0}) && !hh_weak_get((hh_weak){0}));
    hh_handle_release((hh_handle){0});
    hh_weak_release((hh_weak){0});
    CHECK(!hh_deref(hh_handle_new(NULL)) && !hh_weak_get(hh_weak_new(NULL)));
    CHECK(hh_identity_hash(NULL) == 0 && hh_run_finalizers() == 0);

    struct cell *const cell = cell_new(0);
    CHECK(!hh_load(&cell->next));
    hh_store(&cell->next, cell);
    hh_store(&cell->next, NULL);
    CHECK(cell->next.bits == 0);
}

static void swap_sees_through_stale_slots(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    hh_ref *const stale = hh_new_refs(CELLS);
    hh_copy_refs(stale, table, CELLS);
    collect();
    CHECK(bytes_moved() >= (CELLS - STRAYS) * CELL_BYTES);
    for (size_t i = 1; i < CELLS; i++) {
        CHECK(i % 2 || !hh_compare_and_swap(&stale[i], table_get(table, i - 1), NULL));
        CHECK(i % 3 || !hh_compare_and_swap(&stale[i], NULL, table));
        CHECK(hh_compare_and_swap(&stale[i], table_get(table, i), NULL) && !hh_load(&stale[i]));
        CHECK(hh_compare_and_swap(&stale[i], NULL, table) && hh_load(&stale[i]) == table);
    }
}

static void overlapping_copies(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    collect();
    hh_copy_refs(table + 3, table, CELLS - 3);
    collect();
    table_check(table + 3, CELLS - 3, 1);
    hh_copy_refs(table, table + 3, CELLS - 3);
    hh_copy_refs(table, table, CELLS);
    hh_copy_refs(table, table + 1, 0);
    collect();
    table_check(table, CELLS - 3, 1);
}

static void handles_keep_and_follow(char **arguments)
{
    hh_handle *const handles = calloc(CELLS, sizeof *handles);
    CHECK(handles);
    for (size_t i = 0; i < CELLS; i++)
        handles[i] = hh_handle_new(cell_new(i));
    collect();
    CHECK(bytes_moved() >= (CELLS - STRAYS) * CELL_BYTES);
    for (size_t i = 0; i < CELLS; i++) {
        cell_checked(hh_deref(handles[i]), i);
        hh_handle_set(handles[i], i % 2 ? cell_new(i + 1) : NULL);
    }
    collect();
    CHECK(stats_now().live_bytes <= (CELLS / 2 + STRAYS) * CELL_BYTES);
    for (size_t i = 0; i < CELLS; i++) {
        CHECK(i % 2 ? cell_checked(hh_deref(handles[i]), i + 1) != NULL : !hh_deref(handles[i]));
        hh_handle_release(handles[i]);
    }
    collect();
    CHECK(stats_now().live_bytes <= STRAYS * CELL_BYTES);
}

static int by_value(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left;
    const uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void hashes_survive_moves_and_differ(char **arguments)
{
    static uint32_t hashes[CELLS];
    hh_ref *const table = table_new(CELLS);
    const uintptr_t *const places = table_places(table, CELLS);
    for (size_t i = 0; i < CELLS; i++)
        hashes[i] = hh_identity_hash(table_get(table, i));
    collect();
    CHECK(table_count_moved(table, CELLS, places) >= CELLS - STRAYS);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hashes[i] != 0 && hashes[i] == hh_identity_hash(table_get(table, i)));

    qsort(hashes, CELLS, sizeof hashes[0], by_value);
    size_t collisions = 0;
    for (size_t i = 1; i < CELLS; i++)
        collisions += hashes[i] == hashes[i - 1];
    CHECK(collisions < CELLS / 100);
}

static void statistics_add_up(char **arguments)
{
    hh_stats stats = stats_now();
    CHECK(stats.cycles == 0 && stats.allocated_bytes == 0 && stats.max_heap_bytes > 0);
    hh_ref *const table = table_new(CELLS);
    collect();
    stats = stats_now();
    const size_t bytes = CELLS * (CELL_BYTES + sizeof(hh_ref)) + 16;
    CHECK(stats.live_bytes == bytes && stats.allocated_bytes >= bytes);
    CHECK(stats.heap_bytes >= bytes && stats.heap_bytes <= stats.max_heap_bytes);
    CHECK(stats.cycles > 0 && stats.pauses >= 2 * stats.cycles);
    CHECK(stats.pause_p99_ns > 0 && stats.pause_p99_ns <= stats.pause_max_ns);
    CHECK(stats.pause_max_ns < stats.pause_total_ns);
    table_check(table, CELLS, 1);
}

static void statistics_fit_any_release(char **arguments)
{
    struct {
        hh_stats known;
        uint64_t later[4];
    } stats;
    cell_new(0);
    memset(&stats, 'x', sizeof stats);
    const size_t earlier = offsetof(hh_stats, live_bytes);
    hh_get_stats(&stats.known, earlier);
    CHECK(stats.known.heap_bytes == stats_now().heap_bytes);
    CHECK(is_filled((char *)&stats + earlier, 'x', sizeof stats - earlier));
    hh_get_stats(&stats.known, sizeof stats);
    CHECK(is_filled(stats.later, 0, sizeof stats.later));
}

static void setting_options(char **arguments)
{
    CHECK(!hh_set_option("max_heap", "64M") && stats_now().max_heap_bytes == 64 * MIB);
    cell_new(0);
    CHECK(!hh_set_option("Max-Heap", "32MiB") && stats_now().max_heap_bytes == 32 * MIB);
    FAILS_WITH(ENOMEM, !hh_new_data(40 * MIB));

    const char *message = hh_set_option("max_hep", "1G");
    CHECK(message && strstr(message, "max_hep") && strstr(message, "max_heap"));
    message = hh_set_option("max_heap", "plenty");
    CHECK(message && strstr(message, "plenty") && stats_now().max_heap_bytes == 32 * MIB);
    message = hh_set_option(" GC-exact", "on");
    CHECK(message && strstr(message, "'gc_exact'") && strstr(message, "HOTHEAP_OPTIONS"));
    CHECK(hh_set_option("cold_confidence", "1.5") && !hh_set_option("cold_confidence", "0.5"));
    CHECK(!hh_set_option("pause_target", "2ms") && !hh_set_option("gc_threads", "auto"));
    CHECK(!hh_set_option("max_heap", "auto") && hh_new_data(40 * MIB));
}

static void report_with_nowhere_to_go(char **arguments)
{
    cell_new(0);
    errno = 0;
    CHECK(hh_write_report(NULL) == -1 && errno != 0);
    FAILS_WITH(ENOTDIR, hh_write_report("/dev/null/report") == -1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(all_zero_is_null),
        SCENARIO(swap_sees_through_stale_slots),
        SCENARIO(overlapping_copies),
        SCENARIO(handles_keep_and_follow),
        SCENARIO(hashes_survive_moves_and_differ),
        SCENARIO(statistics_add_up),
        SCENARIO(statistics_fit_any_release),
        SCENARIO(setting_options),
        SCENARIO(report_with_nowhere_to_go),
    };
    return RUN_SCENARIO(argv, scenarios);
}
