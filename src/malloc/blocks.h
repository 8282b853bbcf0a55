/* Allocating and freeing blocks of any size. The fast paths are inline, for the entry points. */
#pragma once

#include "base/fatal.h"
#include "malloc/free_tag.h"
#include "malloc/routes.h"
#include "malloc/thread_heap.h"

/* The ways out of block_allocate. */
void *block_allocate_large(size_t size, struct caller caller);
void *block_allocate_routed(size_t size, struct caller caller, size_t hint);
void *block_allocate_from(size_t size, struct caller caller, size_t pool);

/* These fail as block_allocate does. */
void *block_allocate_zeroed(size_t size, struct caller caller);
void *block_allocate_aligned(size_t size, size_t alignment, struct caller caller);

/* `old_size` is the result of block_size, and not 0. On failure the block stays as it was. */
void *block_resize(void *block, size_t old_size, size_t size, struct caller caller);

/* These return false or 0 for a pointer outside our memory, and abort on a bad one inside it. */
bool block_release_slowly(void *block);
size_t block_size_slowly(const void *block);

/* Takes the newest block of the thread's bin, unless that is empty or a sample is due. */
ALWAYS_INLINE bool try_to_pop(size_t pool, size_t granules, void **block)
{
    struct bin *const bin = &this_thread.bins[pool];
    void **const top = bin->top;
    if (unlikely(top == bin->bottom) ||
        unlikely((this_thread.sample_countdown -= (ptrdiff_t)granules) < 0))
        return false;
    *block = bin_pop(bin, top);
    return true;
}

/* Returns NULL and sets errno to ENOMEM when memory is exhausted. */
ALWAYS_INLINE void *block_allocate(size_t size, struct caller caller)
{
    void *block = NULL;
    if (unlikely(size > LARGEST_SMALL))
        return block_allocate_large(size, caller);
    size_t hint = first_hint(class_of_size(size), return_address(caller));
    if (unlikely(hint >= POOL_LIMIT) && unlikely(!skip_simple_wrapper(&hint, caller)))
        return block_allocate_routed(size, caller, hint);
    if (unlikely(!try_to_pop(hint, granules_in(size), &block)))
        return block_allocate_from(size, caller, hint);
    return block;
}

/* The slab in which a block starts at this address, or NULL. */
ALWAYS_INLINE struct slab *slab_of_block(const void *block)
{
    struct map_leaf *const leaf = leaf_of((uintptr_t)block);
    if (unlikely(!leaf) || unlikely(!position_in(slab_in(leaf, block), block).is_start))
        return NULL;
    return slab_in(leaf, block);
}

ALWAYS_INLINE bool block_try_release(void *block)
{
    struct map_leaf *const leaf = leaf_of((uintptr_t)block);
    if (unlikely(!leaf))
        return false;
    const struct slab *const slab = slab_in(leaf, block);
    const struct block_position position = position_in(slab, block);
    if (unlikely(!position.is_start) || unlikely(is_watched(slab, position.index)))
        return false;
    struct bin *const bin = &this_thread.all_bins[slab->bin_number];
    if (unlikely(bin->top == bin->limit) || unlikely(is_tagged_free(block)))
        return false;
    bin_push(bin, bin->top, block);
    return true;
}

/* Whether a block should simply stay as it is when resized. */
ALWAYS_INLINE bool is_good_fit(size_t old_size, size_t size)
{
    return size <= old_size && old_size - size < min_size(old_size / 4 + BLOCK_ALIGNMENT, 4 * KIB);
}

/* 0 for anything but a small block. Aborts on one that is free. */
ALWAYS_INLINE size_t live_small_size(const void *block)
{
    const struct slab *const slab = slab_of_block(block);
    if (unlikely(!slab))
        return 0;
    if (unlikely(is_tagged_free(block)))
        fatal_at("double free of", block);
    return slab->block_size;
}

/* How many bytes of the block the program may use. Some ask this of every block that they free, so
 * it does not touch a small one. */
ALWAYS_INLINE size_t block_size(const void *block)
{
    const struct slab *const slab = slab_of_block(block);
    return likely(slab) ? slab->block_size : block_size_slowly(block);
}
