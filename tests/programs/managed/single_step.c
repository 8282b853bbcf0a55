/* single_step OPERATION fast|slow|marking: holds a thread at each instruction of an inline path in
 * turn, while the main thread drives whole cycles. With `slow`, the path is bound to call the
 * library. With `marking`, the thread goes on in the middle of a marking.
 *
 * Prints how many trials there were, and in how many the object moved and was collected. */
#include "stepping.h"

enum {
    CYCLES_HELD = 3,
    KEY = 77,
    OTHER_KEY = 78,
    BALLAST_CELLS = 100000, /* make a marking last */
};

static bool fast;
static hh_handle ballast;
static hh_handle holder; /* of a cell, whose `next` the operations use */
static hh_handle handle;

static hh_ref *slot(void)
{
    return &((struct cell *)hh_deref(holder))->next;
}

/* The operations. Each leaves its object in the slot. */

static void allocate(void)
{
    const hh_type *const type = HH_TYPE(struct cell, next);
    hh_ref *const ref = slot();
    if (fast)
        cell_new(OTHER_KEY);
    struct cell *cell;
    STEPPED(cell = hh_new(type));
    CHECK(cell && is_filled(cell, 0, sizeof *cell));
    *cell = (struct cell){.key = KEY, .inverse = ~(size_t)KEY};
    hh_store(&cell->next, cell_new(OTHER_KEY));
    /* Later cycles must find the object from a raw pointer alone. */
    make_garbage(4 * KIB);
    collect();
    make_garbage(4 * KIB);
    hh_store(ref, cell_checked(cell, KEY));
}

static void load(void)
{
    hh_ref *const ref = slot();
    struct cell *cell;
    STEPPED(cell = hh_load(ref));
    CHECK(cell_checked(cell, KEY) == hh_load(ref));
}

/* The main thread clears the slot meanwhile, which may leave a register the only reference. */
static void load_while_cut(void)
{
    hh_ref *const ref = slot();
    struct cell *cell;
    STEPPED(cell = hh_load(ref));
    hh_store(ref, cell);
}

static void store(void)
{
    hh_ref *const ref = slot();
    struct cell *const cell = hh_load(ref);
    hh_store(ref, NULL);
    STEPPED(hh_store(ref, cell));
}

static void deref(void)
{
    const hh_handle copy = handle;
    struct cell *cell;
    STEPPED(cell = hh_deref(copy));
    CHECK(cell_checked(cell, KEY) == hh_deref(copy));
    hh_store(slot(), cell);
}

static void (*operation)(void);

/* The main thread keeps raw pointers in frames that end, so that only the other holds any. */

static hh_weak watched;
static uintptr_t place;

OWN_FRAME static void create_object(void)
{
    struct cell *const cell = cell_new(KEY);
    hh_store(&cell->next, cell_new(OTHER_KEY));
    hh_store(slot(), operation == deref ? NULL : cell);
    handle = hh_handle_new(operation == deref ? cell : NULL);
    watched = hh_weak_new(cell);
}

OWN_FRAME static void heal_slots(void)
{
    place = disguised(operation == deref ? hh_deref(handle) : hh_load(slot()));
}

OWN_FRAME static void cut(void)
{
    hh_store(slot(), NULL);
}

OWN_FRAME static bool has_moved(void)
{
    const void *const object = hh_weak_get(watched);
    return object && disguised(object) != place;
}

/* Returns whether there is an object. */
OWN_FRAME static bool check_object(void)
{
    struct cell *const cell = hh_load(slot());
    if (!cell && operation == load_while_cut)
        return false;
    cell_checked(hh_load(&cell_checked(cell, KEY)->next), OTHER_KEY);
    CHECK(operation == allocate || cell == hh_weak_get(watched));
    return true;
}

static void *collect_in_thread(void *unused)
{
    hh_collect();
    return NULL;
}

static void resume_while_marking(void)
{
    const uint64_t pauses = stats_now().pauses;
    scrub_stack();
    const pthread_t thread = start_thread(collect_in_thread, NULL);
    while (stats_now().pauses == pauses)
        usleep(50);
    resume();
    join_thread(thread);
}

static long moves, deaths;

/* Returns false if the operation has fewer steps. */
static bool hold_at(long step)
{
    create_object();
    collect();
    heal_slots();
    if (!fast)
        collect();
    const pthread_t thread = start_and_hold(operation, step);
    if (held) {
        if (operation == load_while_cut)
            cut();
        for (int i = 0; i < CYCLES_HELD; i++) {
            make_garbage(16 * KIB);
            collect();
        }
        moves += has_moved();
        if (hh_deref(ballast))
            resume_while_marking();
        else
            resume();
    }
    join_thread(thread);
    collect();
    deaths += !check_object();
    hh_handle_release(handle);
    hh_weak_release(watched);
    return held;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } operations[] = {
        SCENARIO(allocate), SCENARIO(load),  SCENARIO(load_while_cut),
        SCENARIO(store),    SCENARIO(deref),
    };
    CHECK(argc == 3);
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        if (strcmp(argv[1], operations[i].name) == 0)
            operation = operations[i].run;
    fast = strcmp(argv[2], "slow") != 0;
    if (strcmp(argv[2], "marking") == 0)
        ballast = hh_handle_new(table_new(BALLAST_CELLS));

    CHECK(operation);
    prepare_stepping();
    holder = hh_handle_new(cell_new(0));

    long trials = 0;
    while (hold_at(trials))
        trials++;
    printf("%ld %ld %ld\n", trials, moves, deaths);
    return 0;
}
