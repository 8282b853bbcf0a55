/* What being frozen must not change about an object. Each scenario runs with each kind of storage.
 */
#include "cold.h"

static void cells_come_back_one_by_one(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    const hh_stats frozen = stats_now();
    CHECK(frozen.bytes_reheated == 0 && frozen.live_bytes < CELLS * CELL_BYTES / 2);
    table_check(table, CELLS, 10);
    CHECK(is_about(stats_now().bytes_reheated, CELLS / 10, CELL_BYTES));
    table_check(table, CELLS, 1);
    CHECK(stats_now().frozen_bytes == 0 && stats_now().bytes_reheated == frozen.frozen_bytes);
}

OWN_FRAME static void advance_keys(hh_ref *table, size_t round)
{
    for (size_t i = 0; i < CELLS; i++) {
        struct cell *const cell = cell_checked(hh_load(&table[i]), i + round);
        cell->inverse = ~++cell->key;
    }
}

static void changes_survive_freezing_again(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    for (size_t round = 0; round < 3; round++) {
        advance_keys(table, round);
        freeze_idle_objects();
        CHECK(is_about(stats_now().frozen_bytes, CELLS, CELL_BYTES));
    }
    advance_keys(table, 3);
}

/* Around the sizes of a block, a chunk, and the largest object that shares a page. */
static const size_t sizes[] = {4088, 4096, 32760, 32768, 65528, 131048, 131056, MIB + 24};

static void data_of_every_size(char **arguments)
{
    (void)arguments;
    struct shelf shelves[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        shelves[i] =
            shelf_new(4 + MIB / sizes[i], sizes[i], i % 2 ? fill_with_text : fill_with_noise);
    freeze_idle_objects();
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const uint64_t before = stats_now().bytes_reheated;
        shelf_check(shelves[i], 1);
        CHECK(stats_now().bytes_reheated - before >= shelf_bytes(shelves[i]) / 2);
    }
}

OWN_FRAME static void fill_with_tables(hh_ref *tables, size_t count, size_t length)
{
    for (size_t i = 0; i < count; i++)
        hh_store(&tables[i], table_new(length));
}

static void arrays_of_references_of_every_size(char **arguments)
{
    (void)arguments;
    hh_ref *const tables = hh_new_refs(4);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const size_t length = sizes[i] / sizeof(hh_ref) / (sizes[i] > MIB ? 4 : 1);
        fill_with_tables(tables, 4, length);
        freeze_idle_objects();
        const uint64_t before = stats_now().bytes_reheated;
        for (size_t j = 0; j < 4; j++)
            CHECK(hh_load(&tables[j]));
        const uint64_t of_arrays = stats_now().bytes_reheated - before;
        CHECK(of_arrays >= 2 * length * sizeof(hh_ref) && of_arrays < 5 * length * sizeof(hh_ref));
        collect();
        for (size_t j = 0; j < 4; j++)
            table_check(hh_load(&tables[j]), length, 1);
    }
}

OWN_FRAME static void prepend_cells(hh_ref *list, size_t count)
{
    for (size_t i = count; i-- > 0;) {
        struct cell *const cell = cell_new(i);
        hh_store(&cell->next, hh_load(list));
        hh_store(list, cell);
    }
}

static void a_long_list_needs_few_links(char **arguments)
{
    (void)arguments;
    hh_ref *const list = hh_new_refs(1);
    prepend_cells(list, CELLS);
    freeze_idle_objects();
    CHECK(is_about(stats_now().frozen_bytes, CELLS, CELL_BYTES));
    CHECK(stats_now().cold_links <= STRAYS);
    size_t length = 0;
    for (struct cell *cell = hh_load(list); cell; cell = hh_load(&cell->next))
        cell_checked(cell, length++);
    CHECK(length == CELLS);
}

OWN_FRAME static void check_same(hh_ref *table, hh_ref *holders, const hh_handle *handles)
{
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_load(&table_get(holders, i)->next) == table_get(table, i) &&
              hh_deref(handles[i]) == table_get(table, i));
}

/* The holders stay frozen while what they refer to comes and goes. */
static void a_shared_object_has_one_identity(char **arguments)
{
    (void)arguments;
    static hh_handle handles[CELLS];
    hh_ref *const table = table_new(CELLS);
    hh_ref *const holders = table_new(CELLS);
    point_at(holders, table, 1);
    for (size_t i = 0; i < CELLS; i++)
        handles[i] = hh_handle_new(table_get(table, i));
    for (int round = 0; round < 3; round++) {
        freeze_idle_objects();
        CHECK(is_about(stats_now().frozen_bytes, (size_t)2 * CELLS, CELL_BYTES));
        CHECK(stats_now().cold_links <= CELLS + STRAYS);
        table_check(table, CELLS, 1);
    }
    check_same(table, holders, handles);
    collect();
    CHECK(stats_now().cold_links == 0);
}

static void identity_hashes_stay(char **arguments)
{
    (void)arguments;
    static uint32_t hashes[CELLS];
    hh_ref *const table = table_new(CELLS);
    const struct shelf large = shelf_new(4, MIB, fill_with_text);
    for (size_t i = 0; i < large.count; i++)
        hh_store(&table_get(table, i)->next, hh_load(&large.slots[i]));
    uint32_t large_hashes[4];
    for (size_t i = 0; i < large.count; i++)
        large_hashes[i] = hh_identity_hash(hh_load(&large.slots[i]));
    for (size_t i = 0; i < CELLS; i++)
        hashes[i] = hh_identity_hash(table_get(table, i));
    freeze_idle_objects();
    CHECK(stats_now().frozen_bytes > CELLS * CELL_BYTES + 2 * MIB);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_identity_hash(table_get(table, i)) == hashes[i]);
    for (size_t i = 0; i < large.count; i++)
        CHECK(hh_identity_hash(hh_load(&large.slots[i])) == large_hashes[i]);
}

static void references_are_copied_and_swapped(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    hh_ref *const copy = hh_new_refs(CELLS);
    hh_copy_refs(copy, table, CELLS);
    CHECK(stats_now().bytes_reheated == 0);
    table_thin(table, CELLS, 2);
    collect();
    for (size_t i = 0; i < CELLS; i += 2)
        CHECK(!hh_compare_and_swap(&copy[i], NULL, NULL) &&
              hh_compare_and_swap(&table[i], table_get(copy, i), NULL));
    table_check(copy, CELLS, 1);
}

static void count_call(void *count)
{
    ++*(size_t *)count;
}

static hh_weak weaks[CELLS];
static size_t finalized[CELLS];

OWN_FRAME static void watch(hh_ref *table)
{
    for (size_t i = 0; i < CELLS; i++) {
        weaks[i] = hh_weak_new(table_get(table, i));
        CHECK(hh_add_finalizer(table_get(table, i), count_call, &finalized[i]) == 0);
    }
}

/* Of each four cells, two are reheated, and one of either kind dies. */
static void weak_handles_and_finalizers(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(CELLS);
    watch(table);
    freeze_idle_objects();
    CHECK(is_about(stats_now().frozen_bytes, CELLS, CELL_BYTES) && hh_run_finalizers() == 0);
    for (size_t i = 0; i < CELLS; i += 4) {
        cell_checked(hh_weak_get(weaks[i]), i);
        table_get(table, i + 1);
    }
    table_thin(table, CELLS, 2);
    const uint64_t reheated = stats_now().bytes_reheated;
    collect();
    CHECK(hh_run_finalizers() >= CELLS / 2 - STRAYS && stats_now().bytes_reheated == reheated);
    for (size_t i = 0; i < CELLS; i++) {
        const struct cell *const cell = hh_weak_get(weaks[i]);
        CHECK(finalized[i] == (cell ? 0 : 1) && (i % 2 || cell == table_get(table, i)));
    }
}

OWN_FRAME static void tie_through_conservative_objects(hh_ref *table, hh_ref *anchors)
{
    for (size_t i = 0; i < CELLS; i++) {
        void **const box = hh_new_conservative(sizeof *box);
        CHECK(box);
        *box = table_get(anchors, i);
        hh_store(&table_get(table, i)->next, box);
    }
}

/* Each cycle runs from an anchor in the heap to a frozen cell and back. */
static void check_cycles_are_collected(bool is_conservative)
{
    hh_ref *const anchors = table_new(CELLS);
    hh_ref *const table = table_new(CELLS);
    point_at(anchors, table, 1);
    if (is_conservative)
        tie_through_conservative_objects(table, anchors);
    else
        point_at(table, anchors, 1);
    watch(anchors);
    table_clear(table, CELLS);
    set_option("hot_windows", "1");
    set_option("min_cold_age", "1");
    for (int round = 0; round < 2; round++) {
        table_check(anchors, CELLS, 1);
        collect();
    }
    set_option("hot_windows", "auto");
    CHECK(is_about(stats_now().frozen_bytes, CELLS, CELL_BYTES));
    CHECK(stats_now().cold_links >= CELLS - STRAYS);

    table_thin(anchors, CELLS, 2);
    collect();
    CHECK(hh_run_finalizers() >= CELLS / 2 - STRAYS);
    CHECK(is_about(stats_now().frozen_bytes, CELLS / 2, CELL_BYTES));
    CHECK(stats_now().cold_links <= CELLS / 2 + STRAYS);
    for (size_t i = 0; i < CELLS; i += 2) {
        struct cell *const anchor = table_get(anchors, i);
        void **const back = hh_load(&cell_checked(hh_load(&anchor->next), i)->next);
        CHECK((is_conservative ? *back : back) == anchor && !finalized[i]);
    }
}

static void cycles_across_the_boundary(char **arguments)
{
    (void)arguments;
    check_cycles_are_collected(false);
}

static void cycles_through_conservative_objects(char **arguments)
{
    (void)arguments;
    check_cycles_are_collected(true);
}

/* Of each eight cells, one is pinned, one has a pointer into it, and one a conservative holder. */
static void held_objects_stay(char **arguments)
{
    (void)arguments;
    static size_t *volatile insides[CELLS / 8];
    hh_ref *const table = table_new(CELLS);
    void **const holder = hh_new_conservative(CELLS / 8 * sizeof *holder);
    for (size_t i = 0; i < CELLS; i += 8) {
        CHECK(hh_pin(table_get(table, i)) == 0);
        insides[i / 8] = &table_get(table, i + 1)->key;
        holder[i / 8] = table_get(table, i + 2);
    }
    char *const large = hh_new_data(MIB);
    char *volatile const inside_large = (char *)memset(large, 'l', MIB) + MIB / 2;
    uintptr_t *const places = table_places(table, CELLS);
    freeze_idle_objects();
    CHECK(is_about(stats_now().frozen_bytes, (size_t)CELLS / 8 * 5, CELL_BYTES));
    for (size_t i = 0; i < CELLS; i += 8)
        CHECK(disguised(table_get(table, i)) == places[i] &&
              insides[i / 8] == &table_get(table, i + 1)->key &&
              holder[i / 8] == table_get(table, i + 2));
    CHECK(stats_now().bytes_reheated == 0 && is_filled(inside_large - MIB / 2, 'l', MIB));
    free(places);
}

static void conservative_objects_stay(char **arguments)
{
    (void)arguments;
    hh_ref *const boxes = hh_new_refs(1000);
    for (size_t i = 0; i < 1000; i++)
        hh_store(&boxes[i], hh_new_conservative(i % 250 ? 100 : MIB));
    hh_ref *const table = frozen_table_new(CELLS);
    CHECK(stats_now().live_bytes > 4 * MIB && opaque(boxes) && opaque(table));
}

static void used_objects_stay(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(CELLS);
    set_option("hot_windows", "1");
    for (int round = 0; round < 4; round++) {
        table_check(table, CELLS, 4);
        collect();
    }
    table_check(table, CELLS, 4);
    CHECK(is_about(stats_now().frozen_bytes, (size_t)CELLS / 4 * 3, CELL_BYTES));
    CHECK(stats_now().bytes_reheated == 0);
}

static void a_reheat_goes_past_the_limit(char **arguments)
{
    (void)arguments;
    const struct shelf shelf = frozen_shelf_new(6000, fill_with_text);
    set_option("max_heap", "12M");
    hh_ref *const ballast = hh_new_refs(1000);
    size_t count = 0;
    for (void *data; (data = hh_new_data(60 * KIB));)
        hh_store(&ballast[count++], data);
    const hh_stats full = stats_now();
    CHECK(full.bytes_reheated == 0);
    shelf_check(shelf, 1);
    CHECK(stats_now().heap_bytes > full.heap_bytes + 5 * MIB);
    FAILS_WITH(ENOMEM, !hh_new_data(MIB));
    table_clear(ballast, count);
    CHECK(hh_new_data(MIB));
    shelf_check(shelf, 1);
}

/* While the collector samples loads, they are compared with a colour that no slot may have. */
static bool are_loads_traced(void)
{
    return HH_PEEK_(hh_barrier_state_.store_colour) == 0;
}

static void loads_are_being_traced(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    void *const ballast = hh_new_data(5 * MIB);
    const double give_up = seconds_now() + PATIENCE_SECONDS;
    for (size_t i = 0, traced = 0; traced < 100; i++) {
        while (!are_loads_traced())
            CHECK(seconds_now() < give_up);
        table_get(table, i);
        traced += are_loads_traced();
    }
    CHECK(stats_now().bytes_reheated > 0 && opaque(ballast));
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(cells_come_back_one_by_one),
        SCENARIO(changes_survive_freezing_again),
        SCENARIO(data_of_every_size),
        SCENARIO(arrays_of_references_of_every_size),
        SCENARIO(a_long_list_needs_few_links),
        SCENARIO(a_shared_object_has_one_identity),
        SCENARIO(identity_hashes_stay),
        SCENARIO(references_are_copied_and_swapped),
        SCENARIO(weak_handles_and_finalizers),
        SCENARIO(cycles_across_the_boundary),
        SCENARIO(cycles_through_conservative_objects),
        SCENARIO(held_objects_stay),
        SCENARIO(conservative_objects_stay),
        SCENARIO(used_objects_stay),
        SCENARIO(a_reheat_goes_past_the_limit),
        SCENARIO(loads_are_being_traced),
    };
    return RUN_SCENARIO(argv, scenarios);
}
