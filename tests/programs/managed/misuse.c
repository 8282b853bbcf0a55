/* Each scenario must abort with a message. */
#include "cells.h"

static hh_handle released_handle(void)
{
    const hh_handle handle = hh_handle_new(cell_new(0));
    hh_handle_release(handle);
    return handle;
}

static hh_weak released_weak(void)
{
    const hh_weak weak = hh_weak_new(cell_new(0));
    hh_weak_release(weak);
    return weak;
}

static void *foreign(void)
{
    cell_new(0);
    return calloc(1, sizeof(struct cell));
}

static void deref_released(char **arguments)
{
    opaque(hh_deref(released_handle()));
}

static void deref_reused(char **arguments)
{
    const hh_handle handle = released_handle();
    for (size_t i = 0; i < 10000; i++)
        hh_handle_new(cell_new(i));
    opaque(hh_deref(handle));
}

static void set_released(char **arguments)
{
    hh_handle_set(released_handle(), cell_new(0));
}

static void release_twice(char **arguments)
{
    hh_handle_release(released_handle());
}

static void get_released_weak(char **arguments)
{
    hh_weak_get(released_weak());
}

static void release_weak_twice(char **arguments)
{
    hh_weak_release(released_weak());
}

static void handle_to_foreign(char **arguments)
{
    hh_handle_new(foreign());
}

static void handle_to_interior(char **arguments)
{
    hh_handle_new(&cell_new(0)->inverse);
}

static void retarget_to_foreign(char **arguments)
{
    hh_handle_set(hh_handle_new(cell_new(0)), foreign());
}

static void weak_to_foreign(char **arguments)
{
    hh_weak_new(foreign());
}

static void hash_of_foreign(char **arguments)
{
    hh_identity_hash(foreign());
}

/* Only verify=1 notices this one. */
static void store_foreign(char **arguments)
{
    struct cell *const cell = cell_new(0);
    hh_store(&cell->next, foreign());
    hh_collect();
    opaque(cell);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(deref_released),    SCENARIO(deref_reused),       SCENARIO(set_released),
        SCENARIO(release_twice),     SCENARIO(get_released_weak),  SCENARIO(release_weak_twice),
        SCENARIO(handle_to_foreign), SCENARIO(handle_to_interior), SCENARIO(retarget_to_foreign),
        SCENARIO(weak_to_foreign),   SCENARIO(hash_of_foreign),    SCENARIO(store_foreign),
    };
    return RUN_SCENARIO(argv, scenarios);
}
