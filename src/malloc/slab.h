/* A slab is a chunk cut into equal blocks. Blocks have no headers and free ones hold no links: a
 * bitmap beside the slab says which are free. So blocks go out in address order, a write after free
 * cannot steer malloc, and no bookkeeping touches a cold page. */
#pragma once

#include "base/bits.h"
#include "base/list.h"
#include "malloc/pools.h"

#define SLAB_BLOCK_LIMIT (CHUNK_SIZE / BLOCK_ALIGNMENT)

struct __attribute__((may_alias)) slab {
    /* Read by every free. The first two stay fixed while the slab has a block out. */
    uint32_t reciprocal; /* 2^32 / block size, rounded up; 0 if this is not a slab */
    uint16_t bin_number; /* its district and pool */
    uint16_t block_size;
    _Atomic uint64_t watched; /* block indices, modulo 64, whose free is of interest */

    /* The rest is guarded by the owner's lock. */
    struct heap *owner;
    struct link link;
    uint64_t *free_blocks;
    uint64_t free_words; /* which words of `free_blocks` are not zero */
    uint32_t chunk_number;
    uint16_t free_count;
    uint8_t idle_ticks; /* calls of slab_decay since a block came or went */
    uint8_t size_class;
};

_Static_assert(sizeof(struct slab) <= sizeof(struct chunk_descriptor), "a slab is its descriptor");

ALWAYS_INLINE struct slab *slab_in(struct map_leaf *leaf, const void *address)
{
    return (struct slab *)chunk_descriptor_in(leaf, (uintptr_t)address);
}

/* For an address in one of our mappings. */
ALWAYS_INLINE struct slab *slab_of(const void *address)
{
    return slab_in(leaf_of((uintptr_t)address), address);
}

/* Invariant always-accounted-for: a snapshot may catch a thread between any two instructions. Each
 * block that the thread is moving must then be in its registers, on its stack, free in its slab or
 * in a bin. This keeps the compiler from reordering the steps that see to that. */
ALWAYS_INLINE void keep_order(void)
{
    atomic_signal_fence(memory_order_seq_cst);
}

struct block_position {
    size_t index;
    bool is_start; /* false also if the descriptor is not a slab's */
};

/* One multiplication divides the offset by the block size: the high half is the quotient, and the
 * low half is under the reciprocal just when nothing remains. */
ALWAYS_INLINE struct block_position position_in(const struct slab *slab, const void *address)
{
    uint64_t scaled = (uintptr_t)address % CHUNK_SIZE * slab->reciprocal;
    __asm__("" : "+r"(scaled)); /* or gcc multiplies once for each half */
    return (struct block_position){scaled >> 32, (uint32_t)scaled < slab->reciprocal};
}

ALWAYS_INLINE size_t block_index(const struct slab *slab, const void *block)
{
    return position_in(slab, block).index;
}

/* True for the blocks that watches.h describes, and for a few others. */
ALWAYS_INLINE bool is_watched(const struct slab *slab, size_t index)
{
    return load_relaxed(&slab->watched) >> (index % 64) & 1;
}

static inline uintptr_t slab_start(const struct slab *slab)
{
    return (uintptr_t)slab->chunk_number * CHUNK_SIZE;
}

static inline struct pool_id slab_pool(const struct slab *slab)
{
    return (struct pool_id){peek(slab->bin_number) % POOL_LIMIT};
}

static inline struct district slab_district(const struct slab *slab)
{
    return (struct district){(uint8_t)(peek(slab->bin_number) / POOL_LIMIT)};
}

static inline size_t slab_capacity(const struct slab *slab)
{
    return size_classes[slab->size_class].capacity;
}

/* Makes a chunk a slab with every block free. */
struct slab *slab_create(uintptr_t chunk, struct district district, struct pool_id pool,
                         struct heap *owner);

/* After this the descriptor is not a slab's, but its link and chunk number can still be used. */
void slab_destroy(struct slab *slab);

/* Takes the lowest `count` free blocks, which must exist. Stores them from `end` downwards, so that
 * a stack pops them in address order. */
void slab_take(struct slab *slab, void **end, size_t count);

/* Marks the first block free, and those after it for as long as they are this slab's too. Returns
 * how many. Aborts if one was free already. */
size_t slab_put(struct slab *slab, void *const *blocks, size_t count);

/* Whether slab_decay has anything left to do. Needs no lock, and may then be wrong. */
bool slab_may_decay(const struct slab *slab);

/* Discards the pages that hold only free blocks: at once, or if the slab has been left alone since
 * the previous call. */
void slab_decay(struct slab *slab, bool at_once);
