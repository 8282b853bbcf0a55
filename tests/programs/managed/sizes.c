/* Heaps that are deep, wide or emptied. */
#include "cells.h"
#include "programs/hazards/process.h"

#include <sched.h>
#include <sys/mman.h>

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

static bool is_resident(const void *address)
{
    const size_t page_size = (size_t)getpagesize();
    unsigned char state = 0;
    CHECK(mincore((void *)((uintptr_t)address & -page_size), page_size, &state) == 0);
    return state & 1;
}

/* No object dies or is written to, so only the collector can have touched a new one's middle. */
static void pages_are_faulted_in_ahead_on_one_core(char **arguments)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    const char *latest;
    WAIT_UNTIL(hh_pin((void *)(latest = hh_new_data(MIB))) == 0 && is_resident(latest + MIB / 2));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(long_list),
        SCENARIO(long_conservative_list),
        SCENARIO(wide_array),
        SCENARIO(many_handles),
        SCENARIO(marking_helpers),
        SCENARIO(sparse_pages_are_returned),
        SCENARIO(large_objects_are_returned),
        SCENARIO(heap_follows_the_live_size),
        SCENARIO(pages_are_faulted_in_ahead_on_one_core),
    };
    return RUN_SCENARIO(argv, scenarios);
}
