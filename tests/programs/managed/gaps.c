/* New objects fill the gaps of old pages, and one that fits none does not use them up in its
 * search. Needs young=off. The pages stay too full to be evacuated. */
#include "moving.h"

#define FILLED_BYTES (32 * MIB)

enum {
    STRIDE = 5
};

typedef void *allocator(size_t bytes);

static void fill(hh_ref *table, size_t size, size_t stride, allocator *allocate)
{
    for (size_t i = 0; i < FILLED_BYTES / size; i += stride)
        hh_store(&table[i], memset(allocate(size), (int)(i % 251), size));
}

static void refill_after(void (*make_misfit)(void), size_t size, allocator *allocate)
{
    hh_ref *const table = hh_new_refs(FILLED_BYTES / size);
    fill(table, size, 1, allocate);
    table_punch(table, FILLED_BYTES / size, STRIDE);
    hh_collect();
    make_misfit();
    const size_t before = stats_now().heap_bytes;
    fill(table, size, STRIDE, allocate);
    CHECK(stats_now().heap_bytes < before + FILLED_BYTES / STRIDE / 4);
    hh_collect();
    for (size_t i = 0; i < FILLED_BYTES / size; i++)
        CHECK(is_filled(hh_load(&table[i]), (int)(i % 251), size));
}

static void allocate_medium_misfit(void)
{
    CHECK(hh_new_data(4 * KIB));
}

static void medium_objects(char **arguments)
{
    refill_after(allocate_medium_misfit, 1000, hh_new_data);
}

static void allocate_small_misfit(void)
{
    CHECK(hh_new_data(400));
}

static void small_objects(char **arguments)
{
    refill_after(allocate_small_misfit, 100, hh_new_data);
}

static void allocate_conservative_misfit(void)
{
    CHECK(hh_new_conservative(400));
}

static void conservative_objects(char **arguments)
{
    refill_after(allocate_conservative_misfit, 100, hh_new_conservative);
}

OWN_FRAME static hh_handle young_misfit(void)
{
    void *const object = hh_new_data(400);
    CHECK(is_young(object));
    return hh_handle_new(object);
}

static void promote_misfit(void)
{
    set_option("young", "on");
    const hh_handle misfit = young_misfit();
    const uint64_t before = stats_now().bytes_promoted;
    while (stats_now().bytes_promoted < before + 400)
        collect_young();
    set_option("young", "off");
    hh_handle_release(misfit);
}

static void promoted_objects(char **arguments)
{
    refill_after(promote_misfit, 100, hh_new_data);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(medium_objects),
        SCENARIO(small_objects),
        SCENARIO(conservative_objects),
        SCENARIO(promoted_objects),
    };
    return RUN_SCENARIO(argv, scenarios);
}
