/* The life of a young object: death, ageing, promotion, and collections that cannot finish. */
#include "moving.h"

enum {
    CELLS = 20000
};

static void garbage_dies_young(char **arguments)
{
    set_option("young_size", "1M");
    make_young_garbage(64 * MIB);
    const hh_stats stats = stats_now();
    CHECK(stats.young_collections >= 32 && stats.cycles == 0);
    CHECK(stats.bytes_allocated_young >= 64 * MIB);
    CHECK(stats.bytes_survived <= stats.young_collections * STRAYS * CELL_BYTES);
    CHECK(stats.heap_bytes < 8 * MIB);
}

static void nothing_is_young_when_off(char **arguments)
{
    set_option("young", "off");
    set_option("young_size", "1M");
    make_garbage(64 * MIB);
    WAIT_UNTIL(stats_now().cycles > 0);
    const hh_stats stats = stats_now();
    CHECK(stats.young_collections == 0 && stats.bytes_allocated_young == 0);
    CHECK(stats.eden_bytes == 0 && !is_young(cell_new(0)));
}

static void large_and_conservative_objects_start_old(char **arguments)
{
    CHECK(is_young(cell_new(0)) && is_young(hh_new_refs(8)) && is_young(hh_new_data(100 * KIB)));
    CHECK(!is_young(hh_new_data(200 * KIB)) && !is_young(hh_new_conservative(8)));
}

static bool is_about_all_cells(uint64_t bytes)
{
    return bytes >= (CELLS - STRAYS) * CELL_BYTES && bytes <= CELLS * CELL_BYTES + HEAP_PAGE_BYTES;
}

/* Returns how many cells moved. */
static size_t collect_young_under(hh_ref *table)
{
    uintptr_t *const places = table_places(table, CELLS);
    collect_young();
    const size_t moved = survivors_moved(table, CELLS, places);
    free(places);
    return moved;
}

/* Were a third of eden to survive, the policy would promote at once from then on. */
static hh_ref *table_amid_garbage(void)
{
    make_garbage(2 * MIB);
    return table_new(CELLS);
}

static void survivors_age_and_are_promoted(char **arguments)
{
    hh_ref *const table = table_amid_garbage();
    for (int survivals = 0; survivals < 3; survivals++) {
        const hh_stats before = stats_now();
        CHECK(table_count_young(table, CELLS) == CELLS && before.bytes_promoted == 0);
        CHECK(collect_young_under(table) >= CELLS - STRAYS);
        CHECK(is_about_all_cells(stats_now().bytes_survived - before.bytes_survived));
    }
    CHECK(is_about_all_cells(stats_now().bytes_promoted));
    CHECK(table_count_young(table, CELLS) <= STRAYS && collect_young_under(table) <= STRAYS);
    CHECK(stats_now().tenuring_age < 3 && stats_now().cycles == 0);
}

static void survivors_can_still_die_young(char **arguments)
{
    hh_ref *const table = table_amid_garbage();
    collect_young();
    const uint64_t survived = stats_now().bytes_survived;
    table_clear(table, CELLS);
    collect_young();
    CHECK(is_about_all_cells(survived) && stats_now().bytes_promoted == 0);
    CHECK(stats_now().bytes_survived - survived < survived / 2);
}

OWN_FRAME static void give_child(struct cell *parent, size_t key)
{
    hh_store(&parent->next, cell_new(key));
}

/* The last child is stored while its parent is young, so only the collection can remember it. */
static void pinned_page_becomes_old(char **arguments)
{
    struct cell *const pinned = cell_new(0);
    CHECK(hh_pin(pinned) == 0);
    make_garbage(HEAP_PAGE_BYTES);
    for (size_t key = 1; key <= 4; key++) {
        CHECK(is_young(pinned));
        give_child(pinned, key);
        collect_young();
    }
    CHECK(!is_young(pinned));
    for (int i = 0; i < 3; i++) {
        make_garbage(MIB);
        collect_young();
    }
    cell_checked(hh_load(&cell_checked(pinned, 0)->next), 4);
}

/* Cell i leads to cell i + 1, and the last to a table of them all. */
OWN_FRAME static hh_handle list_and_table_new(size_t count)
{
    hh_ref *const table = table_new(count);
    for (size_t i = 0; i < count; i++)
        hh_store(&table_get(table, i)->next, i + 1 < count ? hh_load(&table[i + 1]) : table);
    return hh_handle_new(table_get(table, 0));
}

OWN_FRAME static hh_ref *table_after(hh_handle list, size_t count)
{
    void *object = hh_deref(list);
    for (size_t i = 0; i < count; i++)
        object = hh_load(&cell_checked(object, i)->next);
    return object;
}

OWN_FRAME static void check_list_and_table_agree(hh_handle list, size_t count)
{
    hh_ref *const table = table_after(list, count);
    struct cell *cell = hh_deref(list);
    for (size_t i = 0; i < count; i++, cell = hh_load(&cell->next))
        CHECK(cell == table_get(table, i));
}

OWN_FRAME static hh_weak weak_to_first(hh_handle list)
{
    return hh_weak_new(hh_deref(list));
}

/* The collection copies the start of the list, and never gets to the table's slots. */
static void collection_is_cut_short(char **arguments)
{
    enum {
        COUNT = 8000
    };
    const hh_handle list = list_and_table_new(COUNT);
    const hh_weak first = weak_to_first(list);
    uintptr_t *const places = table_places(table_after(list, COUNT), COUNT);
    collect_young_in_no_time();
    const hh_stats stats = stats_now();
    CHECK(stats.young_collections_cut_short == 1 && stats.bytes_promoted >= COUNT * CELL_BYTES);

    check_list_and_table_agree(list, COUNT);
    CHECK(hh_weak_get(first) == hh_deref(list));
    hh_ref *const table = table_after(list, COUNT);
    const size_t moved = survivors_moved(table, COUNT, places);
    CHECK(moved > 0 && moved < COUNT && table_count_young(table, COUNT) == 0);
    collect();
    make_garbage(MIB);
    check_list_and_table_agree(list, COUNT);
}

static void survivors_stay_without_room_for_copies(char **arguments)
{
    enum {
        TABLES = 10,
        COUNT = 10000
    };
    hh_ref *tables[TABLES];
    uintptr_t *places[TABLES];
    for (size_t i = 0; i < TABLES; i++)
        places[i] = table_places(tables[i] = table_new(COUNT), COUNT);
    limit_heap(stats_now().heap_bytes + MIB);
    const hh_stats before = stats_now();
    await_young_collection(take_page);

    size_t moved = 0;
    for (size_t i = 0; i < TABLES; i++)
        moved += table_count_moved(tables[i], COUNT, places[i]);
    CHECK(moved > 0 && moved * CELL_BYTES <= MIB);
    CHECK(stats_now().bytes_survived >= CELL_BYTES * TABLES * COUNT);
    CHECK(stats_now().heap_bytes <= before.max_heap_bytes);

    set_option("max_heap", "auto");
    collect_young();
    make_garbage(MIB);
    for (size_t i = 0; i < TABLES; i++)
        table_check(tables[i], COUNT, 1);
}

/* Each cell is reached twice, so that the threads race for it. */
OWN_FRAME static void copy_shared_cells(void)
{
    hh_ref *const table = table_new(CELLS);
    hh_ref *const twin = hh_new_refs(CELLS);
    hh_copy_refs(twin, table, CELLS);
    collect_young();
    for (size_t i = 0; i < CELLS; i++)
        CHECK(table_get(table, i) == table_get(twin, i));
    table_clear(table, CELLS);
    table_clear(twin, CELLS);
}

static void helpers_copy_only_when_asked_for(char **arguments)
{
    set_option("gc_threads", "1");
    for (int i = 0; i < 5; i++)
        copy_shared_cells();
    CHECK(stats_now().bytes_copied_by_helpers == 0);
    set_option("gc_threads", "3");
    WAIT_UNTIL((copy_shared_cells(), stats_now().bytes_copied_by_helpers > MIB));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(garbage_dies_young),
        SCENARIO(nothing_is_young_when_off),
        SCENARIO(large_and_conservative_objects_start_old),
        SCENARIO(survivors_age_and_are_promoted),
        SCENARIO(survivors_can_still_die_young),
        SCENARIO(pinned_page_becomes_old),
        SCENARIO(collection_is_cut_short),
        SCENARIO(survivors_stay_without_room_for_copies),
        SCENARIO(helpers_copy_only_when_asked_for),
    };
    return RUN_SCENARIO(argv, scenarios);
}
