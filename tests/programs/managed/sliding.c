/* Compaction in place. Pages are left over three quarters full, so that none is evacuated. */
#include "layout.h"
#include "moving.h"

#include <stdatomic.h>

enum {
    CELLS = 80000,
    DROP_STRIDE = 5,
    SURVIVORS = CELLS - CELLS / DROP_STRIDE,
};

#define PAGE_CELLS (HEAP_PAGE_BYTES / CELL_BYTES)

OWN_FRAME static hh_ref *table_in_order(const size_t *order)
{
    hh_ref *const table = hh_new_refs(CELLS);
    for (size_t i = 0; i < CELLS; i++)
        hh_store(&table[order[i]], cell_new(order[i]));
    return table;
}

/* The order of the addresses is not the one in which a tracer meets the cells. */
static void keeps_the_order(char **arguments)
{
    size_t *const order = shuffled(CELLS, 1);
    hh_ref *const table = table_in_order(order);
    size_t kept = 0;
    for (size_t i = 0; i < CELLS; i++)
        if (i % DROP_STRIDE == 0)
            hh_store(&table[order[i]], NULL);
        else
            order[kept++] = order[i];
    CHECK(share_in_order(table, order, kept) < 0.76);
    const uint64_t before = stats_now().heap_bytes;
    slide();
    CHECK(share_in_order(table, order, kept) > 0.99);
    CHECK(stats_now().bytes_slid > kept * CELL_BYTES * 9 / 10 && bytes_moved() == 0);
    CHECK(stats_now().heap_bytes <= before - HEAP_PAGE_BYTES);
}

OWN_FRAME static void pin_cell(hh_ref *table, size_t index)
{
    CHECK(hh_pin(table_get(table, index)) == 0);
}

/* Every page has several pins, and they cost it only their bricks. */
static void fills_the_room_around_pins(char **arguments)
{
    enum {
        PIN_STRIDE = 2000
    };
    hh_ref *const table = table_new(CELLS);
    uintptr_t *const places = table_places(table, CELLS);
    for (size_t i = 1; i < CELLS; i += PIN_STRIDE)
        pin_cell(table, i);
    table_punch(table, CELLS, DROP_STRIDE);
    slide();
    CHECK(survivors_moved(table, CELLS, places) > SURVIVORS * 9 / 10);

    const uintptr_t end = (uintptr_t)undisguised(places[SURVIVORS + CELLS / 25]);
    size_t beyond = 0;
    for (size_t i = 0; i < CELLS; i++) {
        CHECK(i % PIN_STRIDE != 1 || disguised(table_get(table, i)) == places[i]);
        beyond += (uintptr_t)hh_load(&table[i]) > end;
    }
    CHECK(beyond < CELLS / 50);
}

static atomic_bool done;

/* Never holds a cell for as long as a marking takes. */
static void *hold_briefly(void *table)
{
    struct random random = {1};
    while (!done) {
        const size_t index = random_below(&random, CELLS / 16) * 16;
        struct cell *const cell = table_get(table, index);
        for (int i = 0; i < 100; i++)
            CHECK(table_get(table, index) == cell);
    }
    return NULL;
}

static void spares_what_is_held_only_since_the_marking(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    const pthread_t thread = start_thread(hold_briefly, table);
    for (size_t first = 1; first < 8; first += 2) {
        const uint64_t before = stats_now().bytes_slid;
        table_punch(table + first, CELLS - first, 16);
        table_punch(table + first + 1, CELLS - first - 1, 16);
        slide();
        CHECK(stats_now().bytes_slid > before);
    }
    done = true;
    join_thread(thread);
}

/* Of the cells on pages that were full. */
static size_t moved_with_a_gap_in(size_t stride)
{
    hh_ref *const table = table_new(CELLS);
    uintptr_t *const places = table_places(table, CELLS);
    table_punch(table, CELLS, stride);
    slide();
    return survivors_moved(table, CELLS - PAGE_CELLS, places);
}

static void leaves_pages_with_few_gaps(char **arguments)
{
    CHECK(moved_with_a_gap_in(17) == 0);
}

static void takes_pages_with_more_gaps(char **arguments)
{
    CHECK(moved_with_a_gap_in(15) > CELLS / 2);
}

enum {
    CROWD = 340000
};

/* 13 MiB, with over 2 MiB of that in gaps. */
static hh_ref *crowded_table(void)
{
    limit_heap(16 * MIB);
    hh_ref *const table = table_new(CROWD);
    table_punch(table, CROWD, DROP_STRIDE);
    CHECK(stats_now().compactions == 0);
    return table;
}

static void check_crowd(hh_ref *table)
{
    for (size_t i = 0; i < CROWD; i++)
        CHECK(i % DROP_STRIDE == 0 || table_get(table, i));
}

static void comes_before_enomem(char **arguments)
{
    hh_ref *const table = crowded_table();
    CHECK(stats_now().heap_bytes + 3 * MIB + KIB > 16 * MIB);
    char *const large = hh_new_data(3 * MIB + KIB);
    CHECK(large && stats_now().compactions > 0 && stats_now().heap_bytes <= 16 * MIB);
    memset(large, 'x', 3 * MIB + KIB);
    check_crowd(table);
}

/* Returns the statistics after a hh_collect of half-empty pages, with so much room. */
static hh_stats after_collecting_with(size_t room)
{
    hh_ref *const table = table_new(CELLS);
    table_thin(table, CELLS, 2);
    const size_t before = stats_now().heap_bytes;
    limit_heap(before + room);
    collect();
    table_check(table, CELLS, 2);
    CHECK(stats_now().heap_bytes <= before - 2 * HEAP_PAGE_BYTES);
    return stats_now();
}

static void hh_collect_slides_without_room(char **arguments)
{
    const hh_stats stats = after_collecting_with(HEAP_PAGE_BYTES);
    CHECK(stats.compactions == 1 && stats.bytes_slid > 0 && stats.bytes_moved_by_collector == 0);
}

static void hh_collect_copies_with_room(char **arguments)
{
    const hh_stats stats = after_collecting_with(16 * MIB);
    CHECK(stats.compactions == 0 && stats.bytes_slid == 0 && stats.bytes_moved_by_collector > 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(keeps_the_order),
        SCENARIO(fills_the_room_around_pins),
        SCENARIO(spares_what_is_held_only_since_the_marking),
        SCENARIO(leaves_pages_with_few_gaps),
        SCENARIO(takes_pages_with_more_gaps),
        SCENARIO(comes_before_enomem),
        SCENARIO(hh_collect_slides_without_room),
        SCENARIO(hh_collect_copies_with_room),
    };
    return RUN_SCENARIO(argv, scenarios);
}
