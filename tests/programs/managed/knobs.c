/* Each scenario prints a figure that one of HCSGC's knobs should change. */
#include "layout.h"

enum {
    CELLS = 200000,
    HOT_STRIDE = 10,
    THREADS = 2,
    SENTINELS = 2 * STRAYS
};

static hh_ref *table;

/* Leaves dense pages on which nothing has been used lately. */
static void settle(void)
{
    collect();
    collect();
}

static void share_moved_by_collecting(char **arguments)
{
    const uintptr_t *const places = table_places(table, CELLS);
    collect();
    printf("%f\n", (double)table_count_moved(table, CELLS, places) / CELLS);
}

static void share_moved_when_few_are_hot(char **arguments)
{
    const uintptr_t *const places = table_places(table, CELLS);
    settle();
    table_check(table, CELLS, HOT_STRIDE);
    collect();
    printf("%f\n", (double)table_count_moved(table, CELLS, places) / CELLS);
}

static void report_when_few_are_hot(char **arguments)
{
    settle();
    table_check(table, CELLS, HOT_STRIDE);
    run_one_cycle();
    CHECK(hh_write_report(arguments[0]) == 0);
}

static void wait_for_collector_to_move_all(void)
{
    const uint64_t before = stats_now().bytes_moved_by_collector;
    run_one_cycle();
    WAIT_UNTIL(stats_now().bytes_moved_by_collector - before >= (CELLS - STRAYS) * CELL_BYTES);
}

/* Prints the share of hot cells that follow another, and that of bytes sent to cold pages. */
static void share_of_hot_cells_together(char **arguments)
{
    settle();
    table_check(table, CELLS, HOT_STRIDE);
    const uint64_t cold_before = stats_now().bytes_moved_to_cold_pages;
    wait_for_collector_to_move_all();
    size_t together = 0;
    for (size_t i = HOT_STRIDE; i < CELLS; i += HOT_STRIDE)
        together += (uintptr_t)table_get(table, i) ==
                    (uintptr_t)table_get(table, i - HOT_STRIDE) + CELL_BYTES;
    printf("%f %f\n", (double)together * HOT_STRIDE / CELLS,
           (double)(stats_now().bytes_moved_to_cold_pages - cold_before) / (CELLS * CELL_BYTES));
}

static void share_in_order_after_the_collector(char **arguments)
{
    settle();
    wait_for_collector_to_move_all();
    printf("%f\n", share_in_order(table, shuffled(CELLS, 1), CELLS));
}

static pthread_barrier_t start;

static void *use_own_cells(void *order)
{
    pthread_barrier_wait(&start);
    printf("%f\n", share_in_order(table, order, CELLS / THREADS));
    return NULL;
}

static void share_in_each_threads_order(char **arguments)
{
    settle();
    const uintptr_t *const places = table_places(table, SENTINELS);
    run_one_cycle();
    WAIT_UNTIL(table_count_moved(table, SENTINELS, places) > 0);

    size_t *const order = shuffled(CELLS, 1);
    pthread_t threads[THREADS];
    CHECK(pthread_barrier_init(&start, NULL, THREADS) == 0);
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(use_own_cells, order + i * (CELLS / THREADS));
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    CHECK(stats_now().bytes_moved_by_mutators >= (CELLS - SENTINELS - STRAYS) * CELL_BYTES);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(share_moved_by_collecting),
        SCENARIO(share_moved_when_few_are_hot),
        SCENARIO(report_when_few_are_hot),
        SCENARIO(share_of_hot_cells_together),
        SCENARIO(share_in_order_after_the_collector),
        SCENARIO(share_in_each_threads_order),
    };
    table = table_new(CELLS);
    return RUN_SCENARIO(argv, scenarios);
}
