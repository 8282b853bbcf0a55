/* A heap at its limit. */
#include "cells.h"

enum {
    LISTS = 1024,
    THREADS = 4
};

/* Cell i goes at the front of list i % LISTS. Returns how many fitted. */
OWN_FRAME static size_t fill(hh_ref *lists)
{
    for (size_t count = 0;; count++) {
        errno = 0;
        struct cell *const cell = try_cell_new(count);
        if (!cell) {
            CHECK(errno == ENOMEM);
            return count;
        }
        hh_store(&cell->next, hh_load(&lists[count % LISTS]));
        hh_store(&lists[count % LISTS], cell);
    }
}

OWN_FRAME static void check_lists(hh_ref *lists, size_t count)
{
    static hh_ref *positions[LISTS];
    for (size_t i = 0; i < LISTS; i++)
        positions[i] = &lists[i];
    for (size_t i = count; i-- > 0;)
        positions[i % LISTS] = &cell_checked(hh_load(positions[i % LISTS]), i)->next;
    explicit_bzero(positions, sizeof positions);
}

/* Prints the limit and the bytes that fitted. */
static void fill_and_recover(char **arguments)
{
    hh_ref *const lists = hh_new_refs(LISTS);
    const size_t count = fill(lists);
    CHECK(stats_now().heap_bytes <= stats_now().max_heap_bytes);
    FAILS_WITH(ENOMEM, !hh_new_data(8 * MIB));
    FAILS_WITH(ENOMEM, !hh_new_refs(MIB));
    FAILS_WITH(ENOMEM, !hh_new_conservative(8 * MIB));
    check_lists(lists, count);
    collect();
    check_lists(lists, count);

    table_clear(lists, LISTS);
    const size_t again = fill(lists);
    CHECK(again > count * 3 / 4);
    check_lists(lists, again);
    printf("%zu %zu\n", (size_t)stats_now().max_heap_bytes, count * CELL_BYTES);
}

/* Every page keeps some cells, so there is room for a large object only after compaction. */
static void sparse_heap_makes_room(char **arguments)
{
    hh_ref *const lists = hh_new_refs(LISTS);
    fill(lists);
    table_thin(lists, LISTS, 8);
    CHECK(hh_new_data(stats_now().max_heap_bytes / 2));
    for (struct cell *cell = hh_load(&lists[0]); cell; cell = hh_load(&cell->next))
        CHECK(cell_checked(cell, cell->key)->key % LISTS == 0);
}

static void *churn(void *unused)
{
    make_garbage(2 * stats_now().max_heap_bytes);
    return NULL;
}

static void fast_allocators_are_paced(char **arguments)
{
    const size_t cells = stats_now().max_heap_bytes * 2 / 3 / (CELL_BYTES + sizeof(hh_ref));
    hh_ref *const table = table_new(cells);
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(churn, NULL);
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    CHECK(stats_now().paced_ns > 0 && stats_now().heap_bytes <= stats_now().max_heap_bytes);
    table_check(table, cells, 1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(fill_and_recover),
        SCENARIO(sparse_heap_makes_room),
        SCENARIO(fast_allocators_are_paced),
    };
    return RUN_SCENARIO(argv, scenarios);
}
