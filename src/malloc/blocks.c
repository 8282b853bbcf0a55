#include "malloc/blocks.h"

#include "base/fatal.h"
#include "malloc/large.h"
#include "malloc/small.h"
#include "malloc/upkeep.h"

#include <errno.h>
#include <string.h>

static void *out_of_memory(void)
{
    errno = ENOMEM;
    return NULL;
}

/* Before giving up, each of these tries again with all free memory given back. */

static NOINLINE void *allocate_small(struct pool_id pool, size_t size, struct caller caller)
{
    void *block = small_allocate(pool, size, caller);
    if (block)
        return block;
    heap_trim();
    block = small_allocate(shared_pool(class_of_pool(pool)), size, caller);
    return block ? block : out_of_memory();
}

static NOINLINE void *allocate_large(struct extent_request request, struct caller caller)
{
    void *block = large_allocate(request, caller);
    if (block)
        return block;
    heap_trim();
    block = large_allocate(request, caller);
    return block ? block : out_of_memory();
}

static NOINLINE void *allocate_plain_large(size_t size, struct caller caller)
{
    return allocate_large((struct extent_request){.size = size}, caller);
}

void *block_allocate_slowly(size_t size, struct caller caller)
{
    if (unlikely(size > LARGEST_SMALL))
        return allocate_plain_large(size, caller);
    const size_t size_class = class_of_size(size);
    const size_t hint = hinted_pool(size_class, return_address(caller));
    const struct pool_id pool =
        hint < POOL_LIMIT ? (struct pool_id){(uint16_t)hint} : route_to_pool(size_class, caller);
    void *block;
    if (likely(try_to_pop(pool.index, size, &block)))
        return block;
    return allocate_small(pool, size, caller);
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
    return size;
}

static void *move_block(void *block, size_t old_size, size_t size, struct caller caller)
{
    const struct extent_request request = {.size = size, .growing = size > old_size};
    void *const moved =
        size > LARGEST_SMALL ? allocate_large(request, caller) : block_allocate(size, caller);
    if (!moved)
        return size <= old_size ? block : NULL;
    memcpy(moved, block, min_size(old_size, size));
    if (!block_try_release(block))
        block_release_slowly(block);
    return moved;
}

void *block_resize(void *block, size_t old_size, size_t size, struct caller caller)
{
    if (old_size <= LARGEST_SMALL || size <= LARGEST_SMALL) {
        const bool fits = size <= old_size && size + BLOCK_ALIGNMENT > old_size / 4 * 3;
        return fits ? block : move_block(block, old_size, size, caller);
    }
    if (old_size - size < vm_page_size())
        return block;
    void *const resized = large_resize(large_block_at(block), size, caller);
    return resized ? resized : move_block(block, old_size, size, caller);
}
