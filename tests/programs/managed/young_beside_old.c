/* Young collections while the old generation is marked or relocated, and across a fork. */
#include "moving.h"

#include <stdatomic.h>

enum {
    HOLDERS = 20000,
    BALLAST_CELLS = 100000, /* make a marking last */
    FAR_CELLS = 1500000,    /* take several of the scheduler's slices to mark */
    BATCH = 64,
    PARENTS = 1000, /* so few that the policy lets their children age */
};

static hh_ref *holders;
static hh_handle ballast;

static void make_old_holders(void)
{
    holders = table_new(HOLDERS);
    ballast = hh_handle_new(table_new(BALLAST_CELLS));
    collect();
}

/* Large objects are old, so they bring the next cycle nearer. */
static void grow_old_generation(void)
{
    CHECK(hh_new_data(200 * KIB));
}

/* Takes an old cell from where the marker may not have been yet, and leaves it behind a young one,
 * which the marker passes over. */
OWN_FRAME static void hide_behind_young(size_t index)
{
    struct cell *const young = cell_new(HOLDERS);
    struct cell *const first = hh_load(&holders[index]);
    hh_store(&young->next, first->key == HOLDERS ? hh_load(&first->next) : first);
    hh_store(&holders[index], young);
}

static uintptr_t good_colour(void)
{
    return __atomic_load_n(&hh_barrier_state_.load_colour, __ATOMIC_SEQ_CST);
}

/* For right after hh_collect, when the next flip is that of a marking. */
static void start_marking(void)
{
    for (const uintptr_t colour = good_colour(); good_colour() == colour;)
        grow_old_generation();
}

static size_t hidden;

/* Runs to the end of a cycle, and returns whether a young collection came after the flip that
 * started its marking. Nothing is evacuated, so there is no other flip. */
static bool hide_for_a_cycle(void)
{
    const uintptr_t colour = good_colour();
    const uint64_t cycles = stats_now().cycles;
    uint64_t at_flip = UINT64_MAX;
    while (stats_now().cycles == cycles) {
        if (at_flip == UINT64_MAX && good_colour() != colour)
            at_flip = stats_now().young_collections_in_cycles;
        for (size_t i = 0; i < BATCH; i++)
            hide_behind_young(hidden++ % HOLDERS);
        if (at_flip == UINT64_MAX)
            grow_old_generation();
        else
            take_page();
    }
    return stats_now().young_collections_in_cycles > at_flip;
}

static void during_marking(char **arguments)
{
    make_old_holders();
    set_option("young_size", "1M");
    for (int i = 0; i < 3; i++)
        WAIT_UNTIL(hide_for_a_cycle());
    collect();
    make_garbage(MIB);
    for (size_t i = 0; i < HOLDERS && i < hidden; i++)
        cell_checked(hh_load(&cell_checked(hh_load(&holders[i]), HOLDERS)->next), i);
}

/* Returns the disguised address of a conservative object, which holds new cells. It lies at the end
 * of a long list, so the marker comes to it late. */
OWN_FRAME static uintptr_t far_pointers_new(void)
{
    struct cell **const pointers = hh_new_conservative(BATCH * sizeof(void *));
    for (size_t i = 0; i < BATCH; i++)
        pointers[i] = cell_new(i);
    void *list = pointers;
    for (size_t i = 0; i < FAR_CELLS; i++) {
        struct cell *const cell = cell_new(i);
        hh_store(&cell->next, list);
        list = cell;
    }
    hh_handle_set(ballast, list);
    return disguised(pointers);
}

OWN_FRAME static void give_children_and_drop(struct cell **pointers, hh_weak *children)
{
    for (size_t i = 0; i < BATCH; i++) {
        struct cell *const child = cell_new(i);
        children[i] = hh_weak_new(child);
        hh_store(&pointers[i]->next, child);
        pointers[i] = NULL;
    }
}

/* Returns false if the marker reached the parents before they were dropped. */
static bool children_die_with_unmarked_parents(void)
{
    const uintptr_t pointers = far_pointers_new();
    collect();
    const uint64_t cycles = stats_now().cycles;
    start_marking();
    hh_weak children[BATCH];
    give_children_and_drop(undisguised(pointers), children);
    scrub_stack();
    WAIT_UNTIL(stats_now().cycles > cycles);
    const uint64_t pauses = stats_now().pauses;
    collect_young();

    size_t dead = 0;
    for (size_t i = 0; i < BATCH; i++) {
        dead += !hh_weak_get(children[i]);
        hh_weak_release(children[i]);
    }
    return dead >= BATCH - STRAYS && stats_now().pauses == pauses + 1 &&
           stats_now().cycles == cycles + 1;
}

/* Their pages may be reused, so those slots must not be taken for roots. */
static void slots_of_the_dead_are_forgotten(char **arguments)
{
    ballast = hh_handle_new(cell_new(0));
    WAIT_UNTIL(children_die_with_unmarked_parents());
}

static uintptr_t stored_at[PARENTS]; /* where each holder was when it got its child */

OWN_FRAME static void give_child(size_t index)
{
    struct cell *const holder = table_get(holders, index);
    hh_store(&holder->next, cell_new(index));
    stored_at[index] = disguised(holder);
}

/* Loads the holders, which relocates them. Returns how many took a young child along. */
OWN_FRAME static size_t check_children(void)
{
    size_t carried = 0;
    for (size_t i = 0; i < PARENTS; i++) {
        struct cell *const holder = table_get(holders, i);
        const bool has_young_child = is_young(cell_checked(hh_load(&holder->next), i));
        carried += has_young_child && disguised(holder) != stored_at[i];
    }
    return carried;
}

/* Only what is stored while a cycle marks is still young when its relocation opens. */
static size_t carry_children(bool collects_first)
{
    collect();
    const uint64_t cycles = stats_now().cycles;
    start_marking();
    for (size_t i = 0; i < PARENTS; i++)
        give_child(i);
    WAIT_UNTIL(stats_now().cycles > cycles);
    if (collects_first)
        collect_young();
    const size_t carried = check_children();
    collect_young();
    make_garbage(MIB);
    check_children();
    return carried;
}

static void during_relocation(char **arguments)
{
    set_option("relocate_all", "on");
    set_option("lazy_relocate", "on");
    make_old_holders();
    WAIT_UNTIL(carry_children(false) >= BATCH);
    WAIT_UNTIL(carry_children(true) >= BATCH);
}

static atomic_bool done;

static void *replace_cells(void *seed)
{
    struct random random = {(uintptr_t)seed};
    while (!done) {
        const size_t index = random_below(&random, HOLDERS);
        hh_store(&holders[index], cell_new(index));
    }
    return NULL;
}

static void live_as_child(void)
{
    CHECK(stats_now().young_bytes == 0 && table_count_young(holders, HOLDERS) == 0);
    const uint64_t before = stats_now().young_collections;
    for (size_t i = 0; i < HOLDERS; i += 2)
        hh_store(&holders[i], cell_new(i));
    WAIT_UNTIL((make_garbage(2 * MIB), stats_now().young_collections >= before + 2));
    table_check(holders, HOLDERS, 1);
    _exit(0);
}

static void fork_while_threads_store(char **arguments)
{
    set_option("young_size", "1M");
    holders = table_new(HOLDERS);
    const pthread_t threads[] = {start_thread(replace_cells, (void *)1),
                                 start_thread(replace_cells, (void *)2)};
    for (int i = 0; i < 8; i++) {
        WAIT_UNTIL(table_count_young(holders, HOLDERS) > 0);
        const pid_t child = fork();
        if (child == 0)
            live_as_child();
        check_child_succeeds(child);
    }
    done = true;
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        join_thread(threads[i]);
    table_check(holders, HOLDERS, 1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(during_marking),
        SCENARIO(slots_of_the_dead_are_forgotten),
        SCENARIO(during_relocation),
        SCENARIO(fork_while_threads_store),
    };
    return RUN_SCENARIO(argv, scenarios);
}
