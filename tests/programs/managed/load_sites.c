/* Two load sites: one fetches cells, which are read, and one their values, which need not be. */
#include "layout.h"

enum {
    CELLS = 30000,
    VALUE_BYTES = 512, /* with its header */
};

static hh_ref *table;

OWN_FRAME static struct cell *load_cell(size_t key)
{
    return cell_checked(hh_load(&table[key]), key);
}

OWN_FRAME static size_t *load_value(struct cell *cell)
{
    return hh_load(&cell->next);
}

OWN_FRAME static void build(void)
{
    table = table_new(CELLS);
    for (size_t key = 0; key < CELLS; key++) {
        size_t *const value = hh_new_data(VALUE_BYTES - sizeof(uint64_t));
        CHECK(value);
        *value = key;
        hh_store(&load_cell(key)->next, value);
    }
}

static void look_up_at_random(bool reads_values)
{
    static _Thread_local struct random random = {1};
    for (size_t i = 0; i < 4 * CELLS; i++) {
        const size_t key = random_below(&random, CELLS);
        const size_t *const value = load_value(load_cell(key));
        CHECK(value && (!reads_values || *value == key));
    }
}

static int compare_pages(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* The share that cells fill of the 4 KiB pages that they lie on: 0.06 among their values. */
static double density(void)
{
    static uint32_t pages[CELLS];
    for (size_t key = 0; key < CELLS; key++) {
        struct cell *const cell = load_cell(key);
        CHECK(load_value(cell));
        pages[key] = (uint32_t)((uintptr_t)cell / (4 * KIB));
    }
    qsort(pages, CELLS, sizeof *pages, compare_pages);
    size_t count = 1;
    for (size_t i = 1; i < CELLS; i++)
        count += pages[i] != pages[i - 1];
    return (double)(CELLS * CELL_BYTES) / (double)(count * 4 * KIB);
}

static bool has_classes(uint64_t persistent, uint64_t transient)
{
    const hh_stats stats = stats_now();
    return stats.persistent_load_sites == persistent && stats.transient_load_sites == transient;
}

static bool is_parted(void)
{
    return has_classes(1, 1) && stats_now().bytes_moved_as_transient > CELLS * VALUE_BYTES / 2 &&
           density() > 0.5;
}

static void *look_up_until_told(void *is_done)
{
    while (!*(_Atomic bool *)is_done)
        look_up_at_random(false);
    return NULL;
}

static void unread_values_are_parted(char **arguments)
{
    static _Atomic bool is_done;
    build();
    const pthread_t other = start_thread(look_up_until_told, (void *)&is_done);
    for (const double give_up = seconds_now() + PATIENCE_SECONDS; !is_parted();) {
        CHECK(seconds_now() < give_up);
        look_up_at_random(false);
    }
    is_done = true;
    join_thread(other);
    for (size_t key = 0; key < CELLS; key++)
        CHECK(*load_value(load_cell(key)) == key);
}

/* With relocate_all=on. A relocation that brings no verdict is followed by a longer one. */
static void relocate_until_classes(uint64_t persistent, uint64_t transient, bool reads_values)
{
    for (int round = 1; !has_classes(persistent, transient); round++) {
        CHECK(round < 30);
        run_one_cycle();
        const double end = seconds_now() + 0.2 * round;
        while (seconds_now() < end && !has_classes(persistent, transient))
            look_up_at_random(reads_values);
    }
}

static void a_verdict_follows_the_program(char **arguments)
{
    build();
    relocate_until_classes(2, 0, true);
    CHECK(stats_now().bytes_moved_as_transient == 0);
    relocate_until_classes(1, 1, false);
}

/* With relocate_all=on. Any arguments are options to set first, once the heap is in use. */
static void density_after_one_relocation(char **arguments)
{
    build();
    for (; *arguments; arguments += 2)
        CHECK(hh_set_option(arguments[0], arguments[1]) == NULL);
    run_one_cycle();
    printf("%.1f\n", density());
}

static void *read_values(void *unused)
{
    const uint64_t before = stats_now().cycles;
    while (stats_now().cycles < before + 12)
        look_up_at_random(true);
    return unused;
}

static void threads_read_values_under_stress(char **arguments)
{
    build();
    CHECK(hh_set_option("stress", "on") == NULL);
    const pthread_t other = start_thread(read_values, NULL);
    read_values(NULL);
    join_thread(other);
    CHECK(stats_now().bytes_moved_as_transient > 0);
}

/* With relocate_all=on. */
static void the_null_test_moves_nothing(char **arguments)
{
    build();
    hh_store(&table[0], NULL);
    run_one_cycle();
    const uint64_t before = stats_now().bytes_moved_by_mutators;
    for (size_t key = 0; key < CELLS; key++)
        CHECK(hh_is_null(&table[key]) == (key == 0));
    CHECK(stats_now().bytes_moved_by_mutators == before);
    for (size_t key = 1; key < CELLS; key++)
        load_cell(key);
    CHECK(stats_now().bytes_moved_by_mutators > before + CELLS * CELL_BYTES / 2);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(unread_values_are_parted),     SCENARIO(a_verdict_follows_the_program),
        SCENARIO(density_after_one_relocation), SCENARIO(threads_read_values_under_stress),
        SCENARIO(the_null_test_moves_nothing),
    };
    return RUN_SCENARIO(argv, scenarios);
}
