/* Heaps of known make-up, for the report. */
#include "moving.h"

enum {
    CELLS = 10000,
    HOLDERS = 100
};

static hh_ref *kept[4];

static void before_any_cycle(char **arguments)
{
    cell_new(0);
}

static void every_kind(char **arguments)
{
    struct pair {
        hh_ref first, second;
        char label[40];
    };
    kept[0] = table_new(CELLS);
    for (size_t kind = 1; kind < COUNT_OF(kept); kind++)
        kept[kind] = hh_new_refs(CELLS);
    for (size_t i = 0; i < CELLS; i++) {
        hh_store(&kept[1][i], hh_new(HH_TYPE(struct pair, first, second)));
        hh_store(&kept[2][i], hh_new_data(100));
        hh_store(&kept[3][i], hh_new_conservative(40));
    }
    for (int i = 0; i < 3; i++)
        collect();
    CHECK(hh_write_report(NULL) == 0 && find_in_report(arguments[0], "\"request\""));
}

static void *pointing_at_cells(void **holder, size_t count)
{
    for (size_t i = 0; i < count; i++)
        holder[i] = cell_new(i);
    return holder;
}

OWN_FRAME static void *large_but_harmless(void)
{
    return opaque(hh_new_conservative(8 * KIB));
}

OWN_FRAME static void *pins_a_few(void)
{
    return pointing_at_cells(hh_new_conservative(2 * KIB), 10);
}

OWN_FRAME static void *pins_many(void)
{
    return pointing_at_cells(hh_new_conservative(KIB), 100);
}

static void conservative_sites(char **arguments)
{
    kept[0] = hh_new_refs(3 * HOLDERS);
    for (size_t i = 0; i < HOLDERS; i++) {
        hh_store(&kept[0][3 * i], large_but_harmless());
        hh_store(&kept[0][3 * i + 1], pins_a_few());
        hh_store(&kept[0][3 * i + 2], pins_many());
    }
    collect();
}

/* Prints the statistics as the report should have them. */
static void young_and_slid(char **arguments)
{
    kept[0] = table_new(CELLS);
    collect_young_in_no_time();
    kept[1] = table_new(CELLS);
    table_punch(kept[0], CELLS, 4);
    slide();
    kept[2] = table_new(CELLS);
    collect_young();
    collect_young();
    const hh_stats stats = stats_now();
    const uint64_t figures[] = {
        stats.compactions,
        stats.bytes_slid,
        stats.young_bytes,
        stats.eden_bytes,
        stats.tenuring_age,
        stats.young_collections,
        stats.young_collections_cut_short,
        stats.bytes_allocated_young,
        stats.bytes_survived,
        stats.bytes_promoted,
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        printf("%zu\n", (size_t)figures[i]);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(before_any_cycle),
        SCENARIO(every_kind),
        SCENARIO(conservative_sites),
        SCENARIO(young_and_slid),
    };
    opaque(kept);
    return RUN_SCENARIO(argv, scenarios);
}
