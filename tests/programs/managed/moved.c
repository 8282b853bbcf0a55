/* moved SCENARIO young|slide: what must keep its meaning while objects are copied out of eden, or
 * slid together. Each scenario starts with a table of cells, and drops every fourth. */
#include "moving.h"

enum {
    CELLS = 20000,
    DROP_STRIDE = 4,
    DROPPED = CELLS / DROP_STRIDE,
    HELD = 8,
    BRICK_CELLS = 32, /* a pin keeps so many from sliding */
};

static hh_ref *table;
static uintptr_t *places;

static bool is_dropped(size_t index)
{
    return index % DROP_STRIDE == 0;
}

static void move_cells(char **arguments)
{
    const bool slides = strcmp(arguments[0], "slide") == 0;
    table_punch(table, CELLS, DROP_STRIDE);
    if (slides)
        slide();
    else
        collect_young();
    CHECK(slides || stats_now().cycles == 0);
    make_garbage(MIB);
    CHECK(survivors_moved(table, CELLS, places) >= CELLS - DROPPED - (HELD + STRAYS) * BRICK_CELLS);
}

static size_t held_index(size_t number)
{
    return CELLS / HELD * number + 1001;
}

/* Each points inside its cell, and gives it a child that nothing else refers to. */
OWN_FRAME static void take_pointers(size_t *volatile *pointers)
{
    for (size_t i = 0; i < HELD; i++) {
        struct cell *const cell = table_get(table, held_index(i));
        hh_store(&cell->next, cell_new(i));
        pointers[i] = &cell->key;
    }
}

static void check_held_stay(size_t *volatile *pointers, char **arguments)
{
    move_cells(arguments);
    for (size_t i = 0; i < HELD; i++) {
        struct cell *const cell = table_get(table, held_index(i));
        CHECK(pointers[i] == &cell->key);
        cell_checked(hh_load(&cell->next), i);
    }
}

static void held_by_the_stack(char **arguments)
{
    size_t *volatile pointers[HELD];
    take_pointers(pointers);
    check_held_stay(pointers, arguments);
}

static void held_by_a_static(char **arguments)
{
    static size_t *volatile pointers[HELD];
    take_pointers(pointers);
    check_held_stay(pointers, arguments);
}

static void held_by_a_conservative_object(char **arguments)
{
    size_t **const pointers = hh_new_conservative(HELD * sizeof *pointers);
    take_pointers(pointers);
    check_held_stay(pointers, arguments);
}

OWN_FRAME static void pin_held(void)
{
    for (size_t i = 0; i < HELD; i++)
        CHECK(hh_pin(table_get(table, held_index(i))) == 0);
}

static void held_by_hh_pin(char **arguments)
{
    size_t **const unscanned = calloc(HELD, sizeof *unscanned);
    take_pointers(unscanned);
    pin_held();
    check_held_stay(unscanned, arguments);
}

OWN_FRAME static void for_each_cell(void (*visit)(size_t, struct cell *))
{
    for (size_t i = 0; i < CELLS; i++)
        visit(i, hh_load(&table[i]));
}

static hh_handle handles[CELLS];

static void make_handle(size_t index, struct cell *cell)
{
    handles[index] = hh_handle_new(is_dropped(index) ? NULL : cell);
}

static void handles_follow(char **arguments)
{
    for_each_cell(make_handle);
    move_cells(arguments);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(hh_deref(handles[i]) == hh_load(&table[i]));
}

static hh_weak weaks[CELLS];

static void make_weak(size_t index, struct cell *cell)
{
    weaks[index] = hh_weak_new(cell);
}

static void weak_handles_follow_or_are_cleared(char **arguments)
{
    for_each_cell(make_weak);
    move_cells(arguments);
    size_t cleared = 0;
    for (size_t i = 0; i < CELLS; i++) {
        struct cell *const cell = hh_weak_get(weaks[i]);
        cleared += !cell;
        CHECK(is_dropped(i) ? !cell || cell_checked(cell, i) : cell == table_get(table, i));
    }
    CHECK(cleared >= DROPPED - STRAYS);
}

static bool is_finalized[CELLS];

static void finalize(void *flag)
{
    CHECK(!*(bool *)flag && !hh_load(&table[(bool *)flag - is_finalized]));
    *(bool *)flag = true;
}

static void add_finalizer(size_t index, struct cell *cell)
{
    CHECK(hh_add_finalizer(cell, finalize, &is_finalized[index]) == 0);
}

static void finalizers_run_once_for_the_dead(char **arguments)
{
    for_each_cell(add_finalizer);
    move_cells(arguments);
    const size_t first = hh_run_finalizers();
    CHECK(first >= DROPPED - STRAYS);
    table_clear(table, CELLS);
    if (strcmp(arguments[0], "slide") == 0)
        slide();
    else
        collect_young();
    CHECK(first + hh_run_finalizers() >= CELLS - STRAYS);
}

static uint32_t hashes[CELLS];

static void note_hash(size_t index, struct cell *cell)
{
    hashes[index] = hh_identity_hash(cell);
}

static void hashes_stay(char **arguments)
{
    for_each_cell(note_hash);
    move_cells(arguments);
    for (size_t i = 0; i < CELLS; i++)
        CHECK(is_dropped(i) || hh_identity_hash(table_get(table, i)) == hashes[i]);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(held_by_the_stack),
        SCENARIO(held_by_a_static),
        SCENARIO(held_by_a_conservative_object),
        SCENARIO(held_by_hh_pin),
        SCENARIO(handles_follow),
        SCENARIO(weak_handles_follow_or_are_cleared),
        SCENARIO(finalizers_run_once_for_the_dead),
        SCENARIO(hashes_stay),
    };
    CHECK(argc == 3);
    table = table_new(CELLS);
    places = table_places(table, CELLS);
    return RUN_SCENARIO(argv, scenarios);
}
