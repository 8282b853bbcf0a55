/* When objects are frozen. Most scenarios print a figure, which the test compares across options.
 */
#include "cold.h"

#define HOUR_NS ((uint64_t)3600 * 1000000000)

/* Prints the number of the cycle that froze an idle table, or 0 if none of 24 did. */
static void first_freezing(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(CELLS);
    uint64_t cycle = 0;
    while (stats_now().bytes_frozen == 0 && (cycle = stats_now().cycles + 1) <= 24)
        collect();
    printf("%zu\n", stats_now().bytes_frozen ? (size_t)cycle : 0);
    table_check(table, CELLS, 1);
}

/* Prints the bytes reheated of a table that is used after every third collection. */
static void used_now_and_then(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(CELLS);
    for (int round = 1; round <= 18; round++) {
        collect();
        if (round % 3 == 0)
            table_check(table, CELLS, 1);
    }
    printf("%zu\n", (size_t)stats_now().bytes_reheated);
}

/* Prints the share that is frozen of the idle cells on pages where every so many lives. */
static void frozen_share(char **arguments)
{
    const size_t stride = strtoul(arguments[0], NULL, 10);
    hh_ref *const table = table_new((size_t)2 * CELLS);
    collect();
    collect();
    table_thin(table, (size_t)2 * CELLS, stride);
    freeze_idle_objects();
    printf("%f\n", (double)(stats_now().frozen_bytes * stride) / (2.0 * CELLS * CELL_BYTES));
    table_check(table, (size_t)2 * CELLS, stride);
}

/* Nothing here asks for a collection. */
static void an_idle_program_shrinks(char **arguments)
{
    (void)arguments;
    const size_t before = resident_bytes();
    const struct shelf shelf = shelf_new(32000, TEXT_BYTES, fill_with_text);
    WAIT_UNTIL(stats_now().frozen_bytes > shelf_bytes(shelf) / 4 * 3);
    WAIT_UNTIL(resident_bytes() < before + shelf_bytes(shelf) / 2);
    shelf_check(shelf, 1);
}

static void reheating_raises_the_threshold(char **arguments)
{
    (void)arguments;
    hh_ref *const table = frozen_table_new(CELLS);
    CHECK(stats_now().idle_threshold_ns == HOUR_NS);
    table_check(table, CELLS, 1);
    WAIT_UNTIL(stats_now().idle_threshold_ns >= 4 * HOUR_NS);
}

/* Prints what the report should say at the exit. */
static void a_quarter_comes_back(char **arguments)
{
    (void)arguments;
    static struct shelf shelf;
    shelf = frozen_shelf_new(4000, fill_with_text);
    shelf_check(shelf, 4);
    printf("%zu %zu\n", (size_t)stats_now().bytes_frozen, (size_t)stats_now().bytes_reheated);
}

OWN_FRAME static void give_blocks(hh_ref *owners, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char **const owner = hh_new_data(sizeof *owner);
        CHECK(owner && (*owner = malloc(100)));
        memset(*owner, 'o', 100);
        hh_store(&owners[i], owner);
    }
}

/* Reclaiming goes on as it was started. */
static void blocks_of_idle_objects_are_not_leaks(char **arguments)
{
    (void)arguments;
    hh_ref *const owners = hh_new_refs(CELLS);
    give_blocks(owners, CELLS);
    CHECK(hh_set_option("gc", "off"));
    freeze_idle_objects();
    for (int round = 0; round < 4; round++)
        collect();
    for (size_t i = 0; i < CELLS; i++)
        opaque(calloc(1, 100));
    for (size_t i = 0; i < CELLS; i++)
        CHECK(is_filled(*(char **)hh_load(&owners[i]), 'o', 100));
}

/* Prints the complaint. The storage that was chosen before stays. */
static void bad_option(char **arguments)
{
    const char *const complaint = hh_set_option(arguments[0], arguments[1]);
    CHECK(complaint);
    puts(complaint);
    table_check(frozen_table_new(1000), 1000, 1);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(first_freezing),
        SCENARIO(used_now_and_then),
        SCENARIO(frozen_share),
        SCENARIO(an_idle_program_shrinks),
        SCENARIO(reheating_raises_the_threshold),
        SCENARIO(a_quarter_comes_back),
        SCENARIO(blocks_of_idle_objects_are_not_leaks),
        SCENARIO(bad_option),
    };
    return RUN_SCENARIO(argv, scenarios);
}
