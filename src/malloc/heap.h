/* A heap is the slabs that one thread owns, and that thread's bins of free blocks.
 *
 * Only the thread touches its bins, with no lock or atomic. A bin takes any block of its pool,
 * whoever owns the slab. Slabs are guarded by their owner's lock, which is taken once per batch: by
 * the owner, by a thread that returns blocks, or by the background thread. So memory comes back
 * even while the owner sleeps. A heap outlives its thread and goes to the next new one.
 *
 * A heap belongs to one district, but has bins for all. Those of other districts are only pushed
 * and flushed, so a remote block goes home without free having to ask whether it is one. */
#pragma once

#include "base/lock.h"
#include "malloc/free_tag.h"
#include "malloc/sampler.h"
#include "malloc/slab.h"

/* A stack of free blocks. All zero is both empty and full, so the first use takes a slow path. */
struct bin {
    void **top; /* one past the newest */
    void **bottom;
    void **limit;
    bool is_changing; /* a slow path is at work, so the others say nothing certain */
};

_Static_assert(sizeof(struct bin) == 32, "a power of two in size makes indexing a shift");

ALWAYS_INLINE void bin_set_changing(struct bin *bin, bool is_changing)
{
    keep_order();
    bin->is_changing = is_changing;
    keep_order();
}

ALWAYS_INLINE void bin_push(struct bin *bin, void **top, void *block)
{
    tag_free(block);
    *top = block;
    keep_order();
    bin->top = top + 1;
}

ALWAYS_INLINE void *bin_pop(struct bin *bin, void **top)
{
    void *const block = top[-1];
    keep_order();
    bin->top = top - 1;
    return untagged(block);
}

/* A heap's slabs of one pool. */
struct shelf {
    struct list partial; /* those with a free block, oldest first */
    uint32_t slab_count;
    uint32_t partial_count;
    size_t free_blocks;
};

struct heap {
    struct lock lock;
    struct district district;
    struct list spare_chunks; /* destroyed slabs, kept to spare the trip to the chunks' lock */
    size_t spare_count;
    struct heap *next;      /* among all heaps; fixed once published */
    struct heap *next_idle; /* under the lock of the heap list */
    _Atomic bool idle;
    bool bins_are_stale; /* its thread vanished in a fork, perhaps in the middle of a change */
    struct sampler sampler;
    ptrdiff_t exact_countdown; /* see sample_countdown_of */

    _Alignas(CACHE_LINE) struct bin bins[BIN_LIMIT];
    struct shelf shelves[POOL_LIMIT];
};

struct refill {
    size_t count; /* 0 only when memory is exhausted */
    bool grew;    /* it took another chunk */
    bool fresh;   /* and that chunk was not resident */
};

/* Stores up to `count` blocks from `blocks` upwards. */
struct refill heap_take_blocks(struct heap *heap, struct pool_id pool, void **blocks, size_t count);

/* Returns blocks to their slabs, whoever owns them. Reorders the array. */
void return_blocks(void **blocks, size_t count);

void heap_drop_spares(struct heap *heap);

/* Lets other heaps use this one's free blocks, now that its thread is gone. */
void heap_offer_blocks(struct heap *heap);
