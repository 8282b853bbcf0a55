#include "pages/supply.h"

#include "base/atomic.h"
#include "os/vm.h"
#include "pages/arenas.h"
#include "pages/mappings.h"
#include "policy/retention.h"

enum {
    FIRST_FEW = 6
};
#define VERY_LARGE (32 * MIB)
#define LARGE_AND_GROWING (4 * MIB)

static _Atomic size_t extents_taken;
static _Atomic size_t bytes_taken[2]; /* by source */
static _Atomic size_t peak_bytes;
static _Atomic size_t shed_level, shed_repeats; /* a struct shedding; races only blur it */

/* A mapping gets a little slack, so that growing by small steps seldom needs the kernel. */
static size_t capacity(enum extent_source source, size_t size)
{
    return source == FROM_ARENA ? arena_capacity(size)
                                : align_up(size, (size_t)1 << (63 - __builtin_clzl(size) - 6));
}

static size_t mapping_size(size_t size)
{
    return align_up(capacity(FROM_MAPPING, size), vm_page_size());
}

/* Freed memory that did not serve this request should not add to the process's peak. */
static void mind_the_peak(struct extent *extent)
{
    const size_t committed = arenas_committed_bytes();
    const size_t held = committed + load_relaxed(&bytes_taken[FROM_MAPPING]);
    extent->raised_peak = extent->fresh && held > load_relaxed(&peak_bytes);
    if (!extent->raised_peak)
        return;
    store_relaxed(&peak_bytes, held);
    struct shedding history = {load_relaxed(&shed_level), load_relaxed(&shed_repeats)};
    const size_t idle = excess(committed, load_relaxed(&bytes_taken[FROM_ARENA]));
    if (should_shed_at_peak(&history, idle, held))
        arenas_purge();
    store_relaxed(&shed_level, history.level);
    store_relaxed(&shed_repeats, history.repeats);
}

static bool wants_own_mapping(struct extent_request request)
{
    if (request.size >= (request.growing ? LARGE_AND_GROWING : VERY_LARGE) ||
        request.alignment >= VERY_LARGE)
        return true;
    return load_relaxed(&extents_taken) < FIRST_FEW && add_relaxed(&extents_taken, 1) < FIRST_FEW;
}

static struct extent try_to_take(struct extent_request request)
{
    struct extent extent = {
        .size = request.size, .source = FROM_ARENA, .district = request.district};
    if (!wants_own_mapping(request))
        extent.start = arena_allocate(request.district, request.size, request.alignment,
                                      request.zeroed, &extent.fresh);
    if (!extent.start) {
        extent.start = mapping_create(mapping_size(request.size), request.alignment);
        extent.source = FROM_MAPPING;
        extent.fresh = true;
    }
    return extent;
}

struct extent supply_take(struct extent_request request)
{
    struct extent extent = try_to_take(request);
    if (!extent.start) {
        arenas_note_scarcity();
        arenas_purge();
        extent = try_to_take(request);
    }
    if (extent.start) {
        add_relaxed(&bytes_taken[extent.source], capacity(extent.source, extent.size));
        mind_the_peak(&extent);
    }
    return extent;
}

struct range supply_range(struct extent extent)
{
    return range_at(extent.start, extent.source == FROM_ARENA ? arena_capacity(extent.size)
                                                              : mapping_size(extent.size));
}

void supply_give_back(struct extent extent)
{
    sub_relaxed(&bytes_taken[extent.source], capacity(extent.source, extent.size));
    if (extent.source == FROM_ARENA) {
        if (extent.has_strayed)
            mapping_discard_strays(supply_range(extent));
        arena_free(extent.start);
        return;
    }
    /* Unmapping fails when it would split a mapping and vm.max_map_count is used up. */
    const struct range range = supply_range(extent);
    if (!mapping_destroy(range))
        vm_discard(range);
}

static bool change_capacity(struct extent *extent, size_t size)
{
    if (extent->source == FROM_ARENA)
        return size < VERY_LARGE && arena_resize_in_place(extent->start, size, &extent->fresh);
    void *const start = mapping_resize(supply_range(*extent), mapping_size(size));
    extent->start = start ? start : extent->start;
    extent->fresh = size > extent->size;
    return start != NULL;
}

bool supply_resize(struct extent *extent, size_t size)
{
    const size_t before = capacity(extent->source, extent->size);
    const size_t after = capacity(extent->source, size);
    if (after != before) {
        if (!change_capacity(extent, size))
            return false;
        add_relaxed(&bytes_taken[extent->source], after - before);
        mind_the_peak(extent);
    }
    extent->size = size;
    return true;
}
