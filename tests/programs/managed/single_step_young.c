/* single_step_young OPERATION EVENT: holds a thread at each instruction of hh_store or hh_new in
 * turn, while the main thread brings the event about. Each operation leaves a new cell in the
 * holder's slot, and young collections then have to find it there.
 *
 * Prints how many trials there were; in how many the cell was young and the holder old when the
 * thread had finished; and in how many the cell moved after that. */
#include "moving.h"
#include "stepping.h"

enum {
    KEY = 77,
    NEIGHBOURS = 2000,
};

static hh_handle holder;
static hh_handle fresh;      /* hands the cell to the thread */
static hh_handle neighbours; /* of both, with gaps between them */

static hh_ref *slot(void)
{
    return &((struct cell *)hh_deref(holder))->next;
}

static void store(void)
{
    hh_ref *const ref = slot();
    struct cell *const cell = hh_deref(fresh);
    hh_handle_set(fresh, NULL);
    STEPPED(hh_store(ref, cell));
}

static void allocate(void)
{
    const hh_type *const type = HH_TYPE(struct cell, next);
    cell_new(0);
    struct cell *cell;
    STEPPED(cell = hh_new(type));
    CHECK(cell && is_filled(cell, 0, sizeof *cell));
    *cell = (struct cell){.key = KEY, .inverse = ~(size_t)KEY};
    /* This collection must find the object from a raw pointer alone. */
    make_garbage(HEAP_PAGE_BYTES);
    collect_young();
    make_garbage(MIB);
    hh_store(slot(), cell_checked(cell, KEY));
}

OWN_FRAME static void put_new_cell(hh_handle handle, size_t key)
{
    make_garbage(KIB);
    hh_handle_set(handle, cell_new(key));
}

static void make_old_holder(void)
{
    put_new_cell(holder, 0);
    collect();
}

OWN_FRAME static void call_on_holder(int (*function)(void *))
{
    CHECK(is_young(hh_deref(holder)) && function(hh_deref(holder)) == 0);
}

/* Its page becomes old at the next collection that finds it held. */
static void make_ageing_holder(void)
{
    collect();
    put_new_cell(holder, 0);
    make_garbage(HEAP_PAGE_BYTES);
    call_on_holder(hh_pin);
    for (int i = 0; i < 3; i++)
        collect_young();
    call_on_holder(hh_unpin);
}

OWN_FRAME static void make_neighbours(void)
{
    hh_ref *const table = table_new(NEIGHBOURS);
    table_punch(table, NEIGHBOURS, 4);
    hh_handle_set(neighbours, table);
}

/* The events. */

static void collect_until_old(void)
{
    for (int i = 0; i < 4; i++)
        collect_young();
}

static void cut_short(void)
{
    const uint64_t before = stats_now().young_collections_cut_short;
    collect_young_in_no_time();
    CHECK(stats_now().young_collections_cut_short > before);
}

static void slide_neighbours(void)
{
    const uint64_t before = stats_now().bytes_slid;
    slide();
    CHECK(stats_now().bytes_slid > before);
}

OWN_FRAME static uintptr_t place_of_cell(void)
{
    struct cell *const cell = hh_load(slot());
    return disguised(cell ? cell_checked(cell, KEY) : NULL);
}

/* Returns whether the cell moved. Its old place is reused before it is looked at again. */
static bool outlives_collections(void)
{
    const uintptr_t before = place_of_cell();
    for (int i = 0; i < 2; i++) {
        make_garbage(2 * HEAP_PAGE_BYTES);
        collect_young();
    }
    make_garbage(2 * HEAP_PAGE_BYTES);
    return place_of_cell() != before;
}

/* In the child, the thread never finishes. */
static void fork_and_collect(void)
{
    const pid_t child = fork();
    if (child == 0) {
        outlives_collections();
        _exit(0);
    }
    check_child_succeeds(child);
}

OWN_FRAME static bool is_old_to_young(void)
{
    return is_young(cell_checked(hh_load(slot()), KEY)) && !is_young(slot());
}

static const struct operation {
    const char *name;
    void (*make_holder)(void);
    void (*run)(void);
} operations[] = {
    {"store_into_old", make_old_holder, store},
    {"store_into_ageing", make_ageing_holder, store},
    {"allocate", make_old_holder, allocate},
};

static const struct event {
    const char *name;
    void (*run)(void);
} events[] = {
    SCENARIO(collect_young),    SCENARIO(collect_until_old), SCENARIO(cut_short),
    SCENARIO(slide_neighbours), SCENARIO(fork_and_collect),
};

static long old_to_young, moves;

/* Returns false if the operation has fewer steps. */
static bool hold_at(long step, const struct operation *operation, const struct event *event)
{
    operation->make_holder();
    make_neighbours();
    put_new_cell(fresh, KEY);
    const pthread_t thread = start_and_hold(operation->run, step);
    if (held) {
        event->run();
        make_garbage(HEAP_PAGE_BYTES);
        resume();
    }
    join_thread(thread);
    old_to_young += held && is_old_to_young();
    moves += outlives_collections() && held;
    return held;
}

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    const struct operation *operation = operations;
    while (strcmp(operation->name, argv[1]) != 0)
        CHECK(++operation < operations + COUNT_OF(operations));
    const struct event *event = events;
    while (strcmp(event->name, argv[2]) != 0)
        CHECK(++event < events + COUNT_OF(events));

    prepare_stepping();
    holder = hh_handle_new(cell_new(0));
    fresh = hh_handle_new(cell_new(0));
    neighbours = hh_handle_new(cell_new(0));
    long trials = 0;
    while (hold_at(trials, operation, event))
        trials++;
    printf("%ld %ld %ld\n", trials, old_to_young, moves);
    return 0;
}
