#include "malloc/blocks.h"

#include "base/fatal.h"
#include "base/refuse.h"
#include "malloc/large.h"
#include "malloc/small.h"
#include "malloc/tracking.h"
#include "malloc/upkeep.h"

#include <errno.h>
#include <string.h>

/* Before giving up, each of these tries again with all free memory given back. */

NOINLINE void *block_allocate_from(size_t size, struct caller caller, size_t pool_index)
{
    const struct pool_id pool = {(uint16_t)pool_index};
    void *block = small_allocate(pool, size, caller);
    if (block)
        return block;
    heap_trim();
    block = small_allocate(shared_pool(class_of_pool(pool)), size, caller);
    return block ? block : refuse(ENOMEM);
}

static NOINLINE void *allocate_large(struct extent_request request, struct caller caller)
{
    void *block = large_allocate(request, caller);
    if (block)
        return block;
    heap_trim();
    block = large_allocate(request, caller);
    return block ? block : refuse(ENOMEM);
}

void *block_allocate_large(size_t size, struct caller caller)
{
    return allocate_large((struct extent_request){.size = size}, caller);
}

void *block_allocate_routed(size_t size, struct caller caller, size_t hint)
{
    const size_t pool = follow_hint(hint, caller);
    void *block = NULL;
    if (likely(try_to_pop(pool, granules_in(size), &block)))
        return block;
    return block_allocate_from(size, caller, pool);
}

/* All of the block, since the program may use what malloc_usable_size reports. */
void *block_allocate_zeroed(size_t size, struct caller caller)
{
    if (unlikely(size > LARGEST_SMALL))
        return allocate_large((struct extent_request){.size = size, .zeroed = true}, caller);
    void *const block = block_allocate(size, caller);
    return block ? memset(block, 0, size_classes[class_of_size(size)].size) : NULL;
}

void *block_allocate_aligned(size_t size, size_t alignment, struct caller caller)
{
    if (size > LARGEST_SMALL || alignment > LARGEST_SMALL)
        return allocate_large((struct extent_request){size, .alignment = alignment}, caller);
    return block_allocate(aligned_block_size(size, alignment), caller);
}

/* Inside a segment, an address that starts no live block can only be a mistake. */
static void reject_if_in_segment(const void *address)
{
    if (!is_in_segment(address))
        return;
    const bool was_block = (uintptr_t)address % BLOCK_ALIGNMENT == 0 && is_tagged_free(address);
    fatal_at(was_block ? "double free of" : "invalid pointer", address);
}

bool block_release_slowly(void *block)
{
    const struct slab *const slab = slab_of_block(block);
    if (slab) {
        small_release(slab, block);
        return true;
    }
    if (large_release(block))
        return true;
    reject_if_in_segment(block);
    return false;
}

size_t block_size_slowly(const void *block)
{
    const size_t size = large_block_at(block).extent.size;
    if (size == 0)
        reject_if_in_segment(block);
    return excess(size, tracking.end_padding);
}

/* A block that was to shrink can stay where it is if there is no other. */
ALWAYS_INLINE void *move_block(void *block, void *moved, size_t old_size, size_t size)
{
    if (unlikely(!moved))
        return size <= old_size ? block : NULL;
    memcpy(moved, block, min_size(old_size, size));
    if (unlikely(!block_try_release(block)))
        block_release_slowly(block);
    return moved;
}

static NOINLINE void *resize_as_large(void *block, size_t old_size, size_t size,
                                      struct caller caller)
{
    void *const resized =
        old_size > LARGEST_SMALL ? large_resize(large_block_at(block), size, caller) : NULL;
    const struct extent_request request = {.size = size, .growing = size > old_size};
    if (resized)
        return resized;
    return move_block(block, allocate_large(request, caller), old_size, size);
}

void *block_resize(void *block, size_t old_size, size_t size, struct caller caller)
{
    if (unlikely(size > LARGEST_SMALL))
        return resize_as_large(block, old_size, size, caller);
    return move_block(block, block_allocate(size, caller), old_size, size);
}
