/* The size of eden, and doing without it. */
#include "layout.h"
#include "moving.h"

#define SMALLEST_EDEN (512 * KIB)

static uint64_t bytes_per_collection(const char *young_size)
{
    set_option("young_size", young_size);
    const hh_stats before = stats_now();
    make_young_garbage(32 * MIB);
    const hh_stats after = stats_now();
    CHECK(after.young_collections > before.young_collections);
    return (after.bytes_allocated_young - before.bytes_allocated_young) /
           (after.young_collections - before.young_collections);
}

static void follows_young_size(char **arguments)
{
    const uint64_t small = bytes_per_collection("1M");
    WAIT_UNTIL(stats_now().eden_bytes == MIB);
    const uint64_t large = bytes_per_collection("4M");
    WAIT_UNTIL(stats_now().eden_bytes == 4 * MIB);
    CHECK(small > MIB / 2 && small < 2 * MIB && large > 3 * MIB && large < 6 * MIB);
}

static void follows_max_heap(char **arguments)
{
    limit_heap(32 * MIB);
    CHECK(stats_now().eden_bytes == 4 * MIB);
    void *volatile old = hh_new_data(16 * MIB - KIB);
    CHECK(old && stats_now().heap_bytes == 16 * MIB);
    WAIT_UNTIL(stats_now().eden_bytes == 2 * MIB);
    limit_heap(17 * MIB);
    CHECK(stats_now().eden_bytes == 0 && !is_young(cell_new(0)));
    CHECK(old);
}

/* Allocates a few edens' worth, in which the latest cells survive. Returns eden's size. */
static uint64_t eden_after_work(hh_ref *table, size_t count)
{
    for (size_t i = 0; i < 4 * MIB / CELL_BYTES; i++)
        hh_store(&table[i % count], cell_new(i % count));
    WAIT_UNTIL(stats_now().eden_bytes > 0);
    return stats_now().eden_bytes;
}

static void follows_pause_target(char **arguments)
{
    enum {
        CELLS = 4000
    };
    set_option("young_size", "auto");
    CHECK(stats_now().eden_bytes == SMALLEST_EDEN);
    hh_ref *const table = table_new(CELLS);
    const double give_up = seconds_now() + PATIENCE_SECONDS;
    while (eden_after_work(table, CELLS) < 4 * SMALLEST_EDEN)
        CHECK(seconds_now() < give_up);
    set_option("pause_target", "1us");
    while (eden_after_work(table, CELLS) > SMALLEST_EDEN)
        CHECK(seconds_now() < give_up);
    CHECK(stats_now().young_collections_cut_short > 0);
}

static void opens_after_the_first_megabytes(char **arguments)
{
    set_option("young", "auto");
    make_garbage(3 * MIB);
    CHECK(stats_now().bytes_allocated_young == 0 && !background_thread());
    make_garbage(2 * MIB);
    CHECK(is_young(cell_new(0)));
}

/* Eden also shuts while a collection is overdue, but opens again as soon as that has run. */
static bool allocates_old_by_choice(void)
{
    if (stats_now().eden_bytes > 0 || stats_now().young_collections == 0)
        return false;
    collect();
    usleep(1000);
    return stats_now().eden_bytes == 0;
}

static hh_handle grow_list_until_eden_shuts(void)
{
    set_option("young", "auto");
    set_option("young_size", "auto");
    const hh_handle list = hh_handle_new(cell_new(0));
    for (size_t key = 1; key % 4096 != 0 || !allocates_old_by_choice(); key++) {
        CHECK(key * CELL_BYTES < 256 * MIB);
        struct cell *const cell = cell_new(key);
        hh_store(&cell->next, hh_deref(list));
        hh_handle_set(list, cell);
    }
    return list;
}

static void shuts_while_everything_survives(char **arguments)
{
    const hh_handle list = grow_list_until_eden_shuts();
    const hh_stats shut = stats_now();
    make_garbage(4 * MIB);
    CHECK(stats_now().bytes_allocated_young == shut.bytes_allocated_young);

    hh_handle_release(list);
    WAIT_UNTIL((make_garbage(8 * MIB), stats_now().young_collections > shut.young_collections + 8));
}

/* Nothing is allocated once it has shut, so no stretch of allocating old can come to its end. */
static void opens_when_the_program_starts_to_use_its_data(char **arguments)
{
    enum {
        CELLS = 500000
    };
    hh_ref *const table = table_new(CELLS);
    const size_t *const order = shuffled(CELLS, 1);
    grow_list_until_eden_shuts();
    set_option("lazy_relocate", "auto");
    for (const double give_up = seconds_now() + PATIENCE_SECONDS; stats_now().eden_bytes == 0;) {
        CHECK(seconds_now() < give_up);
        share_in_order(table, order, CELLS);
    }
    CHECK(stats_now().locality_cycles > 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(follows_young_size),
        SCENARIO(follows_max_heap),
        SCENARIO(follows_pause_target),
        SCENARIO(opens_after_the_first_megabytes),
        SCENARIO(shuts_while_everything_survives),
        SCENARIO(opens_when_the_program_starts_to_use_its_data),
    };
    return RUN_SCENARIO(argv, scenarios);
}
