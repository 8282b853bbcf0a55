#include "malloc/large.h"

#include "base/fatal.h"
#include "malloc/footprint.h"
#include "malloc/thread_heap.h"
#include "malloc/tracking.h"
#include "malloc/upkeep.h"
#include "os/own_pages.h"
#include "pages/mappings.h"

/* The smallest page there is. */
#define UNIT (4 * KIB)

/* More than an address space holds, and small enough that rounding cannot overflow. */
#define TOO_LARGE ((size_t)1 << 47)

/* One word, so that a reader with no lock never sees half a block. */
union entry {
    uint64_t word; /* 0 for none */
    struct {
        uint64_t units : 38;
        uint64_t district : 3;
        uint64_t has_strayed : 1;
        uint64_t site : 16;
        uint64_t offset_units : 3; /* of the start, within its LARGE_SPACING */
        uint64_t from_mapping : 1;
        uint64_t is_watched : 1; /* a free or a resize clears these two */
        uint64_t is_suspect : 1;
    };
};

_Static_assert(DISTRICT_LIMIT == 8, "an entry has three bits for it");

static _Atomic uint64_t *entry_of(const void *start)
{
    return large_entry_in(leaf_of((uintptr_t)start), (uintptr_t)start);
}

static struct large_block block_of(union entry entry, uintptr_t address)
{
    if (!entry.word)
        return (struct large_block){0};
    return (struct large_block){
        .extent.start = (char *)align_down(address, LARGE_SPACING) + entry.offset_units * UNIT,
        .extent.size = entry.units * UNIT,
        .extent.source = entry.from_mapping ? FROM_MAPPING : FROM_ARENA,
        .extent.district = {entry.district},
        .extent.has_strayed = entry.has_strayed,
        .site = {entry.site},
        .is_suspect = entry.is_suspect,
    };
}

struct large_block large_block_near(uintptr_t address)
{
    struct map_leaf *const leaf = leaf_of(address);
    return block_of((union entry){leaf ? load_relaxed(large_entry_in(leaf, address)) : 0}, address);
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
        .district = block.extent.district.index & 7U,
        .has_strayed = block.extent.has_strayed,
        .site = block.site.index,
        .offset_units = (uintptr_t)block.extent.start / UNIT & 7,
        .from_mapping = block.extent.source == FROM_MAPPING,
    };
    store_relaxed(entry_of(block.extent.start), entry.word);
}

/* Comes before the pages go or move: see advice-on-ours in mappings.h. */
static void withdraw(struct large_block *block)
{
    const union entry last = {atomic_exchange(entry_of(block->extent.start), 0)};
    if (!last.word)
        fatal_at("double free of", block->extent.start);
    block->extent.has_strayed = last.has_strayed;
}

static void account_for_growth(struct extent extent, size_t added, struct caller caller)
{
    footprint_add(added);
    if (extent.raised_peak)
        heap_shed_at_peak();
    report_activity(caller);
}

static size_t size_in_pages(size_t size)
{
    return align_up(max_size(size, LARGE_SPACING) + tracking.end_padding, vm_page_size());
}

void *large_allocate(struct extent_request request, struct caller caller)
{
    if (request.size >= TOO_LARGE || request.alignment >= TOO_LARGE)
        return NULL;
    const struct heap *const heap = heap_for_allocating();
    request.district = heap ? heap->district : current_district();
    if (request.alignment >= vm_page_size()) /* pvalloc promises whole pages */
        request.size = align_up(request.size, vm_page_size());
    request.size = size_in_pages(request.size);
    request.zeroed |= tracking.is_exact;
    const struct extent extent = supply_take(request);
    if (!extent.start)
        return NULL;
    const struct stack stack = stack_walk(caller);
    enter((struct large_block){extent, .site = site_record(&stack, extent.size)});
    account_for_growth(extent, extent.size, caller);
    return extent.start;
}

void large_free_extent(struct extent extent)
{
    footprint_subtract(extent.size);
    supply_give_back(extent);
}

bool large_release(void *start)
{
    struct large_block block = large_block_at(start);
    if (!block.extent.start)
        return false;
    withdraw(&block);
    large_free_extent(block.extent);
    return true;
}

/* It stays in the page map throughout, at the smaller of the two sizes. */
static bool resize_in_place(struct large_block *block, size_t size)
{
    struct large_block meanwhile = *block;
    meanwhile.extent.size = min_size(block->extent.size, size);
    enter(meanwhile);
    if (block->extent.has_strayed && size < block->extent.size)
        mapping_discard_strays(
            range_at((char *)block->extent.start + size, block->extent.size - size));
    const bool resized = supply_resize(&block->extent, size);
    enter(*block);
    return resized;
}

/* While it is in no block, a collection takes it for a mapping of the program's, and scans it. */
static bool resize_mapping(struct large_block *block, size_t size)
{
    own_pages_remove(supply_range(block->extent));
    withdraw(block);
    const bool resized = supply_resize(&block->extent, size);
    enter(*block);
    own_pages_add(supply_range(block->extent));
    return resized;
}

void *large_resize(struct large_block block, size_t size, struct caller caller)
{
    const size_t old_size = block.extent.size;
    if (size >= TOO_LARGE)
        return NULL;
    size = size_in_pages(size);
    const struct extent wanted = {block.extent.start, size, .source = block.extent.source};
    const bool may_move = block.extent.source == FROM_MAPPING &&
                          supply_range(wanted).end != supply_range(block.extent).end;
    if (!(may_move ? resize_mapping : resize_in_place)(&block, size))
        return NULL;
    if (block.extent.size > old_size) {
        site_credit(block.site, block.extent.size - old_size);
        account_for_growth(block.extent, block.extent.size - old_size, caller);
    } else {
        footprint_subtract(old_size - block.extent.size);
    }
    return block.extent.start;
}

/* These leave an entry alone if the program changes it first. */
static bool replace(uintptr_t start, union entry old, union entry new)
{
    return old.word && atomic_compare_exchange_strong(entry_of((void *)start), &old.word, new.word);
}

void mark_large_block_strayed(uintptr_t start)
{
    const union entry old = {*entry_of((void *)start)};
    union entry strayed = old;
    strayed.has_strayed = true;
    replace(start, old, strayed);
}

void watch_large_block(uintptr_t start)
{
    const union entry old = {*entry_of((void *)start)};
    union entry watched = old;
    watched.is_watched = true;
    replace(start, old, watched);
}

void forget_large_suspect(uintptr_t start)
{
    const union entry old = {*entry_of((void *)start)};
    union entry cleared = old;
    cleared.is_suspect = false;
    replace(start, old, cleared);
}

struct extent judge_large_block(uintptr_t start, bool is_doomed)
{
    const union entry old = {*entry_of((void *)start)};
    union entry suspect = old;
    suspect.is_suspect = true;
    if (old.is_watched && replace(start, old, is_doomed ? (union entry){0} : suspect) && is_doomed)
        return block_of(old, start).extent;
    return (struct extent){0};
}
