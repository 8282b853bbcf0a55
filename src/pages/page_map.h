/* From an address to what we keep about it, in two loads. Reading takes no lock: leaves are never
 * removed, and what is not in use reads as zero. */
#pragma once

#include "base/atomic.h"
#include "os/vm.h"

/* A chunk holds one slab. A segment is the run of chunks that one huge page would cover. */
#define CHUNK_SIZE (64 * KIB)
#define SEGMENT_SIZE HUGE_PAGE_SIZE
#define SEGMENT_CHUNKS (SEGMENT_SIZE / CHUNK_SIZE)

/* No two large blocks start closer than this. */
#define LARGE_SPACING (32 * KIB)

#define LEAF_SPAN ((uintptr_t)1 << 32)
#define LEAF_COUNT ((size_t)1 << 16)

/* Laid out by the layer that holds the chunk. */
struct chunk_descriptor {
    _Alignas(CACHE_LINE) char bytes[CACHE_LINE];
};

struct segment_entry {
    struct segment *_Atomic segment; /* NULL unless these addresses are cut into chunks */
    _Atomic bool mapped_once;        /* lets walks skip the addresses that were never ours */
    _Atomic bool huge;               /* collapsed by us; changes under the mappings lock */
    _Atomic uint32_t strayed_chunks; /* see chunk_mark_strayed */

    struct segment_tallies *tallies; /* for numa=migrate, on the background thread */

    /* For conservative collection. Each is set once, by the layer that lays it out. */
    struct segment_sites *_Atomic sites;
    struct segment_watch *_Atomic watch;
};

struct map_leaf {
    struct chunk_descriptor chunks[LEAF_SPAN / CHUNK_SIZE];
    _Atomic uint64_t large_blocks[LEAF_SPAN / LARGE_SPACING];
    struct segment_entry segments[LEAF_SPAN / SEGMENT_SIZE];
};

extern HIDDEN struct map_leaf *_Atomic page_map_root[LEAF_COUNT];

/* NULL where we never had memory. Relaxed, since a leaf starts as zero pages and whoever passes on
 * a block also orders its descriptor. Addresses above 48 bits alias lower ones. */
ALWAYS_INLINE struct map_leaf *leaf_of(uintptr_t address)
{
    return load_relaxed(&page_map_root[address / LEAF_SPAN % LEAF_COUNT]);
}

ALWAYS_INLINE struct chunk_descriptor *chunk_descriptor_in(struct map_leaf *leaf, uintptr_t address)
{
    return &leaf->chunks[address % LEAF_SPAN / CHUNK_SIZE];
}

static inline _Atomic uint64_t *large_entry_in(struct map_leaf *leaf, uintptr_t address)
{
    return &leaf->large_blocks[address % LEAF_SPAN / LARGE_SPACING];
}

/* For an address in one of our mappings. */
static inline struct segment_entry *segment_entry_of(uintptr_t address)
{
    return &leaf_of(address)->segments[address % LEAF_SPAN / SEGMENT_SIZE];
}

static inline bool is_in_segment(const void *address)
{
    return leaf_of((uintptr_t)address) && (uintptr_t)address / LEAF_SPAN < LEAF_COUNT &&
           load_relaxed(&segment_entry_of((uintptr_t)address)->segment);
}

/* Takes any word. */
static inline bool may_be_in_heap(uintptr_t address)
{
    return address / LEAF_SPAN < LEAF_COUNT && leaf_of(address) &&
           load_relaxed(&segment_entry_of(address)->mapped_once);
}

/* These three are called under the mappings lock. After page_map_reserve(size) has succeeded,
 * page_map_cover cannot fail for a range of that size. */
bool page_map_reserve(size_t size);
void page_map_drop_reserve(void);
bool page_map_cover(struct range range);

/* The first segment-aligned address, at or above `address`, that may hold memory of ours; or 0. */
uintptr_t page_map_next_segment(uintptr_t address);
