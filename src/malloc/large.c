#include "malloc/large.h"

#include "base/fatal.h"
#include "malloc/footprint.h"
#include "malloc/thread_heap.h"
#include "malloc/upkeep.h"

/* The smallest page there is. */
#define UNIT (4 * KIB)

/* More than an address space holds, and small enough that rounding cannot overflow. */
#define TOO_LARGE ((size_t)1 << 47)

/* One word, so that a reader with no lock never sees half a block. */
union entry {
    uint64_t word; /* 0 for none */
    struct {
        uint64_t units : 44;
        uint64_t site : 16;
        uint64_t offset_units : 3; /* of the start, within its LARGE_SPACING */
        uint64_t from_mapping : 1;
    };
};

static _Atomic uint64_t *entry_of(const void *start)
{
    return large_entry_in(leaf_of((uintptr_t)start), (uintptr_t)start);
}

struct large_block large_block_near(uintptr_t address)
{
    struct map_leaf *const leaf = leaf_of(address);
    const union entry entry = {leaf ? load_relaxed(large_entry_in(leaf, address)) : 0};
    if (!entry.word)
        return (struct large_block){0};
    return (struct large_block){
        .extent.start = (char *)align_down(address, LARGE_SPACING) + entry.offset_units * UNIT,
        .extent.size = entry.units * UNIT,
        .extent.source = entry.from_mapping ? FROM_MAPPING : FROM_ARENA,
        .site = {entry.site},
    };
}

struct large_block large_block_at(const void *start)
{
    const struct large_block block = large_block_near((uintptr_t)start);
    return block.extent.start == start ? block : (struct large_block){0};
}

static void enter(struct large_block block)
{
    const union entry entry = {
        .units = block.extent.size / UNIT & (TOO_LARGE * 2 / UNIT - 1),
        .site = block.site.index,
        .offset_units = (uintptr_t)block.extent.start / UNIT & 7,
        .from_mapping = block.extent.source == FROM_MAPPING,
    };
    store_relaxed(entry_of(block.extent.start), entry.word);
}

/* Comes before the pages go or move: see advice-on-ours in mappings.h. */
static void withdraw(struct large_block block)
{
    if (!atomic_exchange(entry_of(block.extent.start), 0))
        fatal_at("double free of", block.extent.start);
}

static void account_for_growth(struct extent extent, size_t added, struct caller caller)
{
    footprint_add(added);
    if (extent.raised_peak)
        heap_shed_at_peak();
    report_activity(caller);
}

void *large_allocate(struct extent_request request, struct caller caller)
{
    if (request.size >= TOO_LARGE || request.alignment >= TOO_LARGE)
        return NULL;
    request.size = align_up(max_size(request.size, LARGE_SPACING), vm_page_size());
    heap_for_allocating();
    const struct extent extent = supply_take(request);
    if (!extent.start)
        return NULL;
    const struct stack stack = stack_walk(caller);
    enter((struct large_block){extent, site_record(&stack, extent.size)});
    account_for_growth(extent, extent.size, caller);
    return extent.start;
}

bool large_release(void *start)
{
    const struct large_block block = large_block_at(start);
    if (!block.extent.start)
        return false;
    withdraw(block);
    footprint_subtract(block.extent.size);
    supply_give_back(block.extent);
    return true;
}

void *large_resize(struct large_block block, size_t size, struct caller caller)
{
    const size_t old_size = block.extent.size;
    if (size >= TOO_LARGE)
        return NULL;
    withdraw(block);
    const bool resized = supply_resize(&block.extent, align_up(size, vm_page_size()));
    enter(block);
    if (!resized)
        return NULL;
    if (block.extent.size > old_size) {
        site_credit(block.site, block.extent.size - old_size);
        account_for_growth(block.extent, block.extent.size - old_size, caller);
    } else {
        footprint_subtract(old_size - block.extent.size);
    }
    return block.extent.start;
}
