/* Each way of making an old slot or a handle the only reference to a young object. */
#include "moving.h"

enum {
    CELLS = 2000
};

static hh_ref *old_slots;
static hh_handle handles[CELLS];

static void *in_slot(size_t index)
{
    return hh_load(&old_slots[index]);
}

static void *in_handle(size_t index)
{
    return hh_deref(handles[index]);
}

OWN_FRAME static void put_all(void (*put)(size_t, struct cell *), uintptr_t *places)
{
    for (size_t i = 0; i < CELLS; i++) {
        struct cell *const cell = cell_new(i);
        CHECK(is_young(cell));
        places[i] = disguised(cell);
        put(i, cell);
    }
}

OWN_FRAME static void check_all_moved(void *(*get)(size_t), uintptr_t *places)
{
    size_t moved = 0;
    for (size_t i = 0; i < CELLS; i++) {
        const uintptr_t place = disguised(cell_checked(get(i), i));
        moved += place != places[i];
        places[i] = place;
    }
    CHECK(moved >= CELLS - STRAYS);
}

/* The second collection finds a slot only if the first has remembered it again. */
static void check_followed(void (*put)(size_t, struct cell *), void *(*get)(size_t))
{
    static uintptr_t places[CELLS];
    old_slots = hh_new_refs(CELLS);
    collect();
    CHECK(!is_young(old_slots));
    put_all(put, places);
    for (int i = 0; i < 2; i++) {
        collect_young();
        make_garbage(MIB);
        check_all_moved(get, places);
    }
}

static void store(size_t index, struct cell *cell)
{
    hh_store(&old_slots[index], cell);
}

static void by_store(char **arguments)
{
    check_followed(store, in_slot);
}

static void swap(size_t index, struct cell *cell)
{
    CHECK(hh_compare_and_swap(&old_slots[index], NULL, cell));
}

static void by_compare_and_swap(char **arguments)
{
    check_followed(swap, in_slot);
}

static void copy(size_t index, struct cell *cell)
{
    hh_ref *const young_slot = hh_new_refs(1);
    hh_store(young_slot, cell);
    hh_copy_refs(&old_slots[index], young_slot, 1);
}

static void by_copy_refs(char **arguments)
{
    check_followed(copy, in_slot);
}

static void make_handle(size_t index, struct cell *cell)
{
    handles[index] = hh_handle_new(cell);
}

static void by_handle_new(char **arguments)
{
    check_followed(make_handle, in_handle);
}

static void set_handle(size_t index, struct cell *cell)
{
    hh_handle_set(handles[index], cell);
}

static void by_handle_set(char **arguments)
{
    for (size_t i = 0; i < CELLS; i++)
        handles[i] = hh_handle_new(cell_new(0));
    check_followed(set_handle, in_handle);
}

enum {
    HUGE_STRIDE = 4099
};

static void store_far_apart(size_t index, struct cell *cell)
{
    hh_store(&old_slots[index * HUGE_STRIDE], cell);
}

static void *far_apart(size_t index)
{
    return hh_load(&old_slots[index * HUGE_STRIDE]);
}

/* A heap this large gets cycles unasked, and they make cells old where they are. Returns whether
 * the young collection was the only pause. */
static bool follow_in_huge_array(void)
{
    static uintptr_t places[CELLS];
    collect();
    const uint64_t pauses = stats_now().pauses;
    put_all(store_far_apart, places);
    collect_young();
    if (stats_now().pauses > pauses + 1)
        return false;
    check_all_moved(far_apart, places);
    return true;
}

static void in_a_huge_array(char **arguments)
{
    old_slots = hh_new_refs((size_t)CELLS * HUGE_STRIDE);
    WAIT_UNTIL(follow_in_huge_array());
}

static void many_stores_bring_a_collection(char **arguments)
{
    enum {
        SLOTS = 100000
    };
    set_option("pause_target", "10ms");
    hh_ref *const slots = hh_new_refs(SLOTS);
    struct cell *const cell = cell_new(0);
    for (size_t i = 0; i < SLOTS; i++)
        hh_store(&slots[i % 1000], cell);
    CHECK(stats_now().pauses == 0);
    for (size_t i = 0; i < SLOTS; i++)
        hh_store(&slots[i], cell);
    WAIT_UNTIL((hh_store(slots, cell), stats_now().young_collections > 0));
    CHECK(stats_now().bytes_allocated_young == HEAP_PAGE_BYTES);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(by_store),
        SCENARIO(by_compare_and_swap),
        SCENARIO(by_copy_refs),
        SCENARIO(by_handle_new),
        SCENARIO(by_handle_set),
        SCENARIO(in_a_huge_array),
        SCENARIO(many_stores_bring_a_collection),
    };
    return RUN_SCENARIO(argv, scenarios);
}
