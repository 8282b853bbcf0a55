/* Heaps that are deep, wide or emptied. */
#include "cells.h"
#include "programs/hazards/process.h"

static void long_list(char **arguments)
{
    enum {
        CELLS = 10000000
    };
    struct cell *list = NULL;
    for (size_t i = CELLS; i-- > 0;) {
        struct cell *const cell = cell_new(i);
        hh_store(&cell->next, list);
        list = cell;
    }
    hh_collect();
    CHECK(stats_now().live_bytes == CELLS * CELL_BYTES);
    for (size_t i = 0; i < CELLS; i++)
        list = hh_load(&cell_checked(list, i)->next);
    CHECK(!list);
}

static void long_conservative_list(char **arguments)
{
    enum {
        LINKS = 1000000
    };
    void **list = NULL;
    for (size_t i = 0; i < LINKS; i++) {
        void **const link = hh_new_conservative(sizeof *link);
        *link = list;
        list = link;
    }
    hh_collect();
    make_garbage(16 * MIB);
    size_t length = 0;
    for (; list; list = *list)
        length++;
    CHECK(length == LINKS);
}

static void wide_array(char **arguments)
{
    enum {
        CELLS = 5000000
    };
    hh_ref *const table = table_new(CELLS);
    hh_collect();
    CHECK(stats_now().live_bytes >= CELLS * (CELL_BYTES + sizeof(hh_ref)));
    table_check(table, CELLS, 1);
}

/* A queue that held a task for each handle would take 16 bytes for it. */
static void many_handles(char **arguments)
{
    enum {
        HANDLES = 3000000
    };
    hh_handle *const handles = calloc(HANDLES, sizeof *handles);
    for (size_t i = 0; i < HANDLES; i++)
        handles[i] = hh_handle_new(cell_new(i));
    hh_collect();
    FILE *const peak = fopen("/proc/self/clear_refs", "w");
    CHECK(peak && fputs("5", peak) >= 0 && fclose(peak) == 0);
    const size_t before = status_bytes("VmHWM:");
    hh_collect();
    CHECK(status_bytes("VmHWM:") < before + HANDLES * 8);
    CHECK(stats_now().live_bytes == HANDLES * CELL_BYTES);
    for (size_t i = 0; i < HANDLES; i++)
        cell_checked(hh_deref(handles[i]), i);
    free(handles);
}

static void fill_with_medium_objects(hh_ref *table, size_t count, size_t stride)
{
    for (size_t i = 0; i < count; i += stride)
        hh_store(&table[i], memset(hh_new_data(1000), (int)(i % 251), 1000));
}

/* Needs young=off. The pages stay too full to be evacuated. */
static void medium_objects_fill_gaps(char **arguments)
{
    enum {
        OBJECTS = 50000,
        STRIDE = 5
    };
    hh_ref *const table = hh_new_refs(OBJECTS);
    fill_with_medium_objects(table, OBJECTS, 1);
    for (size_t i = 0; i < OBJECTS; i += STRIDE)
        hh_store(&table[i], NULL);
    hh_collect();
    hh_new_data(4 * KIB); /* fits no gap, and must not use them up in its search */
    const size_t before = stats_now().heap_bytes;
    fill_with_medium_objects(table, OBJECTS, STRIDE);
    CHECK(stats_now().heap_bytes < before + OBJECTS / STRIDE * 1000 / 4);
    hh_collect();
    for (size_t i = 0; i < OBJECTS; i++)
        CHECK(is_filled(hh_load(&table[i]), (int)(i % 251), 1000));
}

/* Prints the bytes that helpers marked in so many collections, or as soon as there are some. */
static void marking_helpers(char **arguments)
{
    enum {
        CELLS = 1000000
    };
    hh_ref *const table = table_new(CELLS);
    for (long left = strtol(arguments[0], NULL, 10); left > 0; left--)
        if (stats_now().bytes_marked_by_helpers == 0)
            hh_collect();
    table_check(table, CELLS, 1);
    printf("%zu\n", (size_t)stats_now().bytes_marked_by_helpers);
}

static void sparse_pages_are_returned(char **arguments)
{
    enum {
        CELLS = 3000000,
        STRIDE = 50
    };
    hh_ref *const table = table_new(CELLS);
    const size_t full = status_bytes("VmRSS:");
    table_thin(table, CELLS, STRIDE);
    collect();
    CHECK(status_bytes("VmRSS:") < full - CELLS * CELL_BYTES * 3 / 4);
    CHECK(stats_now().heap_bytes < CELLS * sizeof(hh_ref) + 8 * MIB);
    table_check(table, CELLS, STRIDE);
}

static void large_objects_are_returned(char **arguments)
{
    enum {
        OBJECTS = 100
    };
    hh_ref *const table = hh_new_refs(OBJECTS);
    for (size_t i = 0; i < OBJECTS; i++)
        hh_store(&table[i], memset(hh_new_data(MIB), 'x', MIB));
    const size_t full = status_bytes("VmRSS:");
    table_clear(table, OBJECTS);
    collect();
    CHECK(status_bytes("VmRSS:") < full - OBJECTS * MIB * 3 / 4);
}

static void heap_follows_the_live_size(char **arguments)
{
    enum {
        CELLS = 100000
    };
    hh_ref *const table = table_new(CELLS);
    make_garbage(1024 * MIB);
    CHECK(status_bytes("VmHWM:") < 256 * MIB);
    table_check(table, CELLS, 1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(long_list),
        SCENARIO(long_conservative_list),
        SCENARIO(wide_array),
        SCENARIO(many_handles),
        SCENARIO(medium_objects_fill_gaps),
        SCENARIO(marking_helpers),
        SCENARIO(sparse_pages_are_returned),
        SCENARIO(large_objects_are_returned),
        SCENARIO(heap_follows_the_live_size),
    };
    return RUN_SCENARIO(argv, scenarios);
}
