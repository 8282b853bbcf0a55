#include "pages/page_map.h"

struct map_leaf *_Atomic page_map_root[LEAF_COUNT];

/* The part of the root that has leaves. */
static _Atomic size_t first_leaf = LEAF_COUNT;
static _Atomic size_t leaf_end;

/* Leaves mapped ahead of need, because a moved mapping cannot be moved back. */
static struct range spares;

static size_t leaf_size(void)
{
    return align_up(sizeof(struct map_leaf), vm_page_size());
}

void page_map_drop_reserve(void)
{
    vm_unmap(spares);
    spares = (struct range){0};
}

static bool has_spares(size_t count)
{
    if (range_length(spares) >= count * leaf_size())
        return true;
    page_map_drop_reserve();
    void *const memory = vm_map(count * leaf_size(), 0);
    if (memory)
        spares = range_at(memory, count * leaf_size());
    return memory != NULL;
}

bool page_map_reserve(size_t size)
{
    return has_spares(size / LEAF_SPAN + 2);
}

static bool add_leaf(size_t index)
{
    if (!has_spares(1))
        return false;
    store_relaxed(&page_map_root[index], (struct map_leaf *)spares.start);
    spares.start += leaf_size();
    store_relaxed(&first_leaf, min_size(load_relaxed(&first_leaf), index));
    store_relaxed(&leaf_end, max_size(load_relaxed(&leaf_end), index + 1));
    return true;
}

bool page_map_cover(struct range range)
{
    for (uintptr_t at = align_down(range.start, SEGMENT_SIZE); at < range.end; at += SEGMENT_SIZE) {
        if (!leaf_of(at) && !add_leaf(at / LEAF_SPAN))
            return false;
        store_relaxed(&segment_entry_of(at)->mapped_once, true);
    }
    return true;
}

uintptr_t page_map_next_segment(uintptr_t address)
{
    uintptr_t at = max_size(align_up(address, SEGMENT_SIZE), load_relaxed(&first_leaf) * LEAF_SPAN);
    for (at = max_size(at, SEGMENT_SIZE); at < load_relaxed(&leaf_end) * LEAF_SPAN;) {
        if (!leaf_of(at))
            at = align_up(at + 1, LEAF_SPAN);
        else if (load_relaxed(&segment_entry_of(at)->mapped_once))
            return at;
        else
            at += SEGMENT_SIZE;
    }
    return 0;
}
