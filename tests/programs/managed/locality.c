/* Locality cycles under `auto`. No scenario allocates once its cells are made. */
#include "layout.h"

enum {
    CELLS = 1000000
};

/* Many periods of the sampler. */
static const double QUIET_SECONDS = 1.5;
static const double LAID_OUT = 0.9;

/* Like WAIT_UNTIL, for a condition that keeps the thread busy. */
#define WORK_UNTIL(condition)                                                     \
    for (const double give_up_ = seconds_now() + PATIENCE_SECONDS; !(condition);) \
    CHECK(seconds_now() < give_up_ && #condition)

/* Whether the calls so far have seen no locality cycle start for QUIET_SECONDS. */
static bool has_backed_off(void)
{
    static uint64_t cycles;
    static double since;
    if (since == 0 || stats_now().locality_cycles != cycles) {
        cycles = stats_now().locality_cycles;
        since = seconds_now();
    }
    return seconds_now() - since > QUIET_SECONDS;
}

OWN_FRAME static hh_handle shuffled_list(const size_t *order)
{
    hh_ref *const table = table_new(CELLS);
    for (size_t i = 1; i < CELLS; i++)
        hh_store(&table_get(table, order[i - 1])->next, table_get(table, order[i]));
    const hh_handle list = hh_handle_new(table_get(table, order[0]));
    table_clear(table, CELLS);
    return list;
}

/* Returns the share of cells that lie right after the one before. */
static double walk(hh_handle list, const size_t *order)
{
    size_t in_order = 0;
    struct cell *cell = hh_deref(list);
    for (size_t i = 0; i < CELLS; i++) {
        struct cell *const next = hh_load(&cell_checked(cell, order[i])->next);
        in_order += (uintptr_t)next == (uintptr_t)cell + CELL_BYTES;
        cell = next;
    }
    return (double)in_order / CELLS;
}

static void list_is_laid_out_and_left_alone(char **arguments)
{
    const size_t *const order = shuffled(CELLS, 1);
    const hh_handle list = shuffled_list(order);
    WORK_UNTIL(walk(list, order) > LAID_OUT && stats_now().locality_cycles > 0);
    WORK_UNTIL(walk(list, order) > LAID_OUT && has_backed_off());
}

static bool use_at_random(hh_ref *table, struct random *random)
{
    for (size_t i = 0; i < CELLS / 10; i++)
        table_get(table, random_below(random, CELLS));
    return true;
}

static void random_use_backs_off_until_it_ends(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    struct random random = {1};
    WORK_UNTIL(use_at_random(table, &random) && stats_now().locality_cycles > 0);
    WORK_UNTIL(use_at_random(table, &random) && has_backed_off());
    const size_t *const order = shuffled(CELLS, 2);
    WORK_UNTIL(share_in_order(table, order, CELLS) > LAID_OUT);
}

static void each_phase_gets_its_layout(char **arguments)
{
    hh_ref *const table = table_new(CELLS);
    for (uint64_t phase = 0; phase < 3; phase++) {
        const uint64_t before = stats_now().locality_cycles;
        const size_t *const order = shuffled(CELLS, phase);
        WORK_UNTIL(share_in_order(table, order, CELLS) > LAID_OUT);
        CHECK(phase == 0 || stats_now().locality_cycles > before);
        if (phase == 0)
            WORK_UNTIL(share_in_order(table, order, CELLS) > LAID_OUT && has_backed_off());
    }
}

static void no_cycles_with_so_many_cells(char **arguments)
{
    const size_t count = strtoul(arguments[0], NULL, 10);
    hh_ref *const table = table_new(count);
    const size_t *const order = shuffled(count, 1);
    WORK_UNTIL(share_in_order(table, order, count) < LAID_OUT && has_backed_off());
    CHECK(stats_now().locality_cycles == 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(list_is_laid_out_and_left_alone),
        SCENARIO(random_use_backs_off_until_it_ends),
        SCENARIO(each_phase_gets_its_layout),
        SCENARIO(no_cycles_with_so_many_cells),
    };
    return RUN_SCENARIO(argv, scenarios);
}
