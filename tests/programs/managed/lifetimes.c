/* What keeps an object alive, and what keeps it in place. Run with relocate_all=on. */
#include "cells.h"

enum {
    CELLS = 10000,
    STRIDE = 10
};

static hh_weak watched[CELLS];

OWN_FRAME static hh_ref *watched_table(void)
{
    hh_ref *const table = table_new(CELLS);
    for (size_t i = 0; i < CELLS; i++)
        watched[i] = hh_weak_new(table_get(table, i));
    return table;
}

static size_t survivors(void)
{
    collect();
    size_t count = 0;
    for (size_t i = 0; i < CELLS; i++) {
        struct cell *const cell = hh_weak_get(watched[i]);
        count += cell && cell_checked(cell, i);
    }
    return count;
}

static void weak_handles_follow_then_clear(char **arguments)
{
    hh_ref *const table = watched_table();
    CHECK(survivors() == CELLS && bytes_moved() >= (CELLS - STRAYS) * CELL_BYTES);
    table_thin(table, CELLS, STRIDE);
    CHECK(survivors() <= CELLS / STRIDE + STRAYS);
    for (size_t i = 0; i < CELLS; i += STRIDE)
        CHECK(hh_weak_get(watched[i]) == table_get(table, i));
    for (size_t i = 0; i < CELLS; i++)
        hh_weak_release(watched[i]);
}

static void cycles_through_both_kinds(char **arguments)
{
    hh_ref *const table = watched_table();
    for (size_t i = 0; i < CELLS; i++) {
        void **const conservative = hh_new_conservative(sizeof(void *));
        *conservative = table_get(table, i);
        hh_store(&table_get(table, i)->next, conservative);
        hh_store(&table[i], conservative);
    }
    CHECK(survivors() == CELLS);
    table_clear(table, CELLS);
    CHECK(survivors() <= STRAYS && stats_now().live_bytes < CELLS * (sizeof(hh_ref) + 1));
}

static void only_references_are_scanned(char **arguments)
{
    struct unscanned {
        hh_ref unused;
        uintptr_t words[2];
    };
    hh_ref *const table = watched_table();
    for (size_t i = 0; i < CELLS; i++) {
        struct unscanned *const object =
            i % 2 ? hh_new_data(sizeof *object) : hh_new(HH_TYPE(struct unscanned, unused));
        object->words[0] = (uintptr_t)table_get(table, i);
        object->words[1] = table[i].bits;
        hh_store(&table[i], object);
    }
    CHECK(survivors() <= STRAYS && stats_now().live_bytes > CELLS * CELL_BYTES);
    opaque(table);
}

static void large_and_conservative_objects_stay(char **arguments)
{
    enum {
        OBJECTS = 100
    };
    uintptr_t places[OBJECTS];
    hh_ref *const table = hh_new_refs(OBJECTS);
    for (size_t i = 0; i < OBJECTS; i++) {
        hh_store(&table[i], i % 2 ? hh_new_data(129 * KIB) : hh_new_conservative(16));
        places[i] = disguised(hh_load(&table[i]));
    }
    collect();
    for (size_t i = 0; i < OBJECTS; i++)
        CHECK(disguised(hh_load(&table[i])) == places[i]);
}

/* Every STRIDEth cell is held by a raw pointer. */

OWN_FRAME static void point_at(hh_ref *table, char **pointers)
{
    for (size_t i = 0; i < CELLS / STRIDE; i++)
        pointers[i] = (char *)table_get(table, i * STRIDE) + i % (sizeof(struct cell) + 1);
}

static void check_just_those_are_held(hh_ref *table)
{
    const uintptr_t *const places = table_places(table, CELLS);
    collect();
    CHECK(table_count_moved(table, CELLS, places) >= CELLS - CELLS / STRIDE - STRAYS);
    table_clear(table, CELLS);
    CHECK(survivors() <= CELLS / STRIDE + STRAYS);
    for (size_t i = 0; i < CELLS; i += STRIDE)
        CHECK(disguised(hh_weak_get(watched[i])) == places[i]);
}

static void held_by_the_stack(char **arguments)
{
    char *pointers[CELLS / STRIDE];
    hh_ref *const table = watched_table();
    point_at(table, pointers);
    check_just_those_are_held(table);
    CHECK(stats_now().pinned_bytes >= CELLS / STRIDE * CELL_BYTES);
    explicit_bzero(pointers, sizeof pointers);
    CHECK(survivors() <= STRAYS);
}

static void held_by_a_conservative_object(char **arguments)
{
    char **const pointers = hh_new_conservative(CELLS / STRIDE * sizeof *pointers);
    hh_ref *const table = watched_table();
    point_at(table, pointers);
    check_just_those_are_held(table);
    explicit_bzero(pointers, CELLS / STRIDE * sizeof *pointers);
    CHECK(survivors() <= STRAYS);
}

static void held_by_a_range(int (*add)(void *, size_t))
{
    char **const pointers = calloc(CELLS / STRIDE, sizeof *pointers);
    CHECK(pointers && add(pointers, CELLS / STRIDE * sizeof *pointers) == 0);
    hh_ref *const table = watched_table();
    point_at(table, pointers);
    check_just_those_are_held(table);
    CHECK(hh_remove_roots(pointers + 1) == -1 && hh_remove_roots(pointers) == 0);
    CHECK(survivors() <= STRAYS);
    errno = 0;
    CHECK(hh_remove_roots(pointers) == -1 && errno != 0);
}

static void held_by_added_roots(char **arguments)
{
    held_by_a_range(hh_add_roots);
    FAILS_WITH(EINVAL, hh_add_roots(watched, SIZE_MAX) == -1);
}

static void held_by_an_added_stack(char **arguments)
{
    held_by_a_range(hh_add_stack);
}

static void held_by_pins(char **arguments)
{
    hh_ref *const table = watched_table();
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_pin(table_get(table, i)) == 0 && (i % STRIDE || hh_pin(table_get(table, i)) == 0));
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_unpin(table_get(table, i)) == 0);
    check_just_those_are_held(table);
    for (size_t i = 0; i < CELLS; i += STRIDE)
        CHECK(hh_unpin(hh_weak_get(watched[i])) == 0);
    CHECK(survivors() <= STRAYS);
    FAILS_WITH(EINVAL, hh_unpin(cell_new(0)) == -1);
}

static unsigned char finalized[CELLS];
static __thread size_t finalized_here;

static void finalize(void *count)
{
    ++*(unsigned char *)count;
    finalized_here++;
    cell_new(0);
}

static void finalizers_wait_to_be_run(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_add_finalizer(table_get(table, i), finalize, &finalized[i]) == 0);
    collect();
    CHECK(hh_run_finalizers() == 0);
    table_thin(table, CELLS, STRIDE);
    collect();
    CHECK(is_filled(finalized, 0, CELLS));
    const size_t count = hh_run_finalizers();
    CHECK(count == finalized_here && count >= CELLS - CELLS / STRIDE - STRAYS);
    collect();
    CHECK(hh_run_finalizers() <= STRAYS);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(finalized[i] <= (i % STRIDE != 0));
    table_check(table, CELLS, STRIDE);
}

static void finalizer_data_is_not_scanned(char **arguments)
{
    hh_ref *const table = watched_table();
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_add_finalizer(table_get(table, i), finalize, table_get(table, i)) == 0);
    table_clear(table, CELLS);
    CHECK(survivors() <= STRAYS);
}

static void foreign_pointers_are_refused(char **arguments)
{
    struct cell *const cell = cell_new(0);
    void *const foreign[] = {NULL, malloc(32), watched, &arguments, &cell->inverse, (void *)16};
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        FAILS_WITH(EINVAL, hh_pin(foreign[i]) == -1);
        FAILS_WITH(EINVAL, hh_unpin(foreign[i]) == -1);
        FAILS_WITH(EINVAL, hh_add_finalizer(foreign[i], finalize, NULL) == -1);
    }
    FAILS_WITH(EINVAL, hh_add_finalizer(cell, NULL, NULL) == -1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(weak_handles_follow_then_clear),
        SCENARIO(cycles_through_both_kinds),
        SCENARIO(only_references_are_scanned),
        SCENARIO(large_and_conservative_objects_stay),
        SCENARIO(held_by_the_stack),
        SCENARIO(held_by_a_conservative_object),
        SCENARIO(held_by_added_roots),
        SCENARIO(held_by_an_added_stack),
        SCENARIO(held_by_pins),
        SCENARIO(finalizers_wait_to_be_run),
        SCENARIO(finalizer_data_is_not_scanned),
        SCENARIO(foreign_pointers_are_refused),
    };
    return RUN_SCENARIO(argv, scenarios);
}
