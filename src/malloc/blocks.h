/* Allocating and freeing blocks of any size. The fast paths are inline, for the entry points. */
#pragma once

#include "malloc/free_tag.h"
#include "malloc/routes.h"
#include "malloc/thread_heap.h"

/* These return NULL and set errno to ENOMEM when memory is exhausted. */
void *block_allocate_slowly(size_t size, struct caller caller);
void *block_allocate_zeroed(size_t size, struct caller caller);
void *block_allocate_aligned(size_t size, size_t alignment, struct caller caller);

/* `old_size` is the result of block_size, and not 0. On failure the block stays as it was. */
void *block_resize(void *block, size_t old_size, size_t size, struct caller caller);

/* These return false or 0 for a pointer outside our memory, and abort on a bad one inside it. */
bool block_release_slowly(void *block);
size_t block_size_slowly(const void *block);

/* The newest block in the thread's bin, unless that is empty or a sample is due. */
ALWAYS_INLINE bool try_to_pop(size_t pool, size_t size, void **block)
{
    struct bin *const bin = &this_thread.bins[pool];
    const ptrdiff_t countdown = this_thread.sample_countdown - (ptrdiff_t)granules_in(size);
    if (unlikely(bin->top == bin->bottom || countdown < 0))
        return false;
    this_thread.sample_countdown = countdown;
    *block = untagged(*--bin->top);
    return true;
}

ALWAYS_INLINE bool block_try_allocate(size_t size, struct caller caller, void **block)
{
    if (unlikely(size > LARGEST_SMALL))
        return false;
    const size_t pool = hinted_pool(class_of_size(size), return_address(caller));
    return likely(pool < POOL_LIMIT) && try_to_pop(pool, size, block);
}

ALWAYS_INLINE void *block_allocate(size_t size, struct caller caller)
{
    void *block;
    if (likely(block_try_allocate(size, caller, &block)))
        return block;
    return block_allocate_slowly(size, caller);
}

/* The slab in which a block starts at this address, or NULL. */
ALWAYS_INLINE struct slab *slab_of_block(const void *block)
{
    struct map_leaf *const leaf = leaf_of((uintptr_t)block);
    if (unlikely(!leaf) || unlikely(!starts_block(slab_in(leaf, block), block)))
        return NULL;
    return slab_in(leaf, block);
}

ALWAYS_INLINE bool block_try_release(void *block)
{
    struct map_leaf *const leaf = leaf_of((uintptr_t)block);
    if (unlikely(!leaf))
        return false;
    const struct slab *const slab = slab_in(leaf, block);
    struct bin *const bin = &this_thread.bins[slab->pool.index];
    if (unlikely(!starts_block(slab, block)) || unlikely(may_be_sample(slab, block)) ||
        unlikely(bin->top == bin->limit) || unlikely(is_tagged_free(block)))
        return false;
    *bin->top++ = block;
    tag_free(block);
    return true;
}

/* How many bytes of the block the program may use. */
ALWAYS_INLINE size_t block_size(const void *block)
{
    const struct slab *const slab = slab_of_block(block);
    return likely(slab && !is_tagged_free(block)) ? slab->block_size : block_size_slowly(block);
}
