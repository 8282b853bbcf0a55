/* The managed heap's addresses, and the tables that run beside them. One reservation keeps the way
 * from an address to its page or its bit a subtraction and a shift. */
#pragma once

#include "base/atomic.h"
#include "base/bits.h"
#include "base/node.h"
#include "base/range.h"
#include "policy/tenancy.h"

#define PAGE_BYTES (256 * KIB)
#define GRANULE ((size_t)16)
#define WORD_SPAN (GRANULE * 64) /* what one word of a map covers */
#define MAP_WORDS_PER_PAGE (PAGE_BYTES / WORD_SPAN)

/* A page's age is that of all its objects: one more than the young collections that they have
 * survived. Only pinned objects reach the oldest. */
enum {
    AGE_OLD,
    AGE_EDEN,
    OLDEST_AGE = 4,
};

enum page_kind {
    PAGE_FREE,
    PAGE_MOVABLE,      /* small precise objects */
    PAGE_CONSERVATIVE, /* small conservative objects */
    PAGE_LARGE,        /* the start of one object of either kind */
    PAGE_LARGE_REST,
};

struct page {
    _Alignas(CACHE_LINE) _Atomic uint8_t kind; /* its release publishes the rest to page_kind */
    bool is_resident;
    bool is_protected;
    bool must_empty;    /* a candidate that the collector finishes evacuating */
    bool freezes;       /* a candidate whose cold objects go to cold storage */
    bool has_pinned;    /* in the pinned map */
    bool has_starts;    /* of a young page: in the maps of survivors */
    bool is_in_lane;    /* within a pause: see lanes_flag_pages */
    bool slides;        /* within a compaction */
    bool has_left_zone; /* the kernel may have moved its memory */
    struct node zone;   /* the node that its addresses are bound to */
    struct node node;   /* that its memory is on */
    uint32_t born_in; /* the cycle; during and after its marking, all on the page counts as live */
    uint32_t held_in; /* the cycle at whose end a thread was still allocating here */
    uint32_t candidate_in[2]; /* relocations, by parity: the next is chosen while one is open */
    _Atomic uint32_t live_bytes;
    _Atomic uint32_t hot_bytes;
    uint32_t gap_bytes; /* while it is offered for refilling */
    size_t large_size;  /* of the object; on its other pages, how many pages back it starts */
    struct page *next;  /* among the young ones, or those with gaps to refill */
    union {
        uint16_t cohort;        /* of a movable page, or 0: see cohorts.h */
        struct tenancy tenancy; /* of a large object */
    };
};
_Static_assert(sizeof(struct page) == CACHE_LINE, "a descriptor is one line");

/* One bit per granule, at the address of an object. */
struct bitmap {
    uint64_t *words; /* biased, so that the index is the address over 1024 */
};

struct space {
    _Alignas(CACHE_LINE) struct range addresses;
    struct page *pages;
    _Atomic size_t page_count; /* ever used */
    size_t default_limit;
    uint8_t home_count; /* the nodes that have pages */

    struct bitmap starts; /* objects that survived the last marking, and copies made since */
    struct bitmap runs;   /* where a row of newer objects begins, which ends at a zero header */
    struct bitmap marks;  /* becomes `starts` when marking ends */
    struct bitmap hot;
    struct bitmap pinned; /* what a raw pointer held at the latest look */
    struct bitmap bricks; /* not bits: see bricks.h */
    uint8_t *ages;        /* by address, as the inline store reads them */
    size_t age_mask;
    uint64_t *free_pages;         /* a bit per page */
    uint64_t *conservative_pages; /* likewise; for a large object, its first */

    _Alignas(CACHE_LINE) _Atomic size_t frozen_bytes; /* need addresses when they come back */
    _Atomic size_t cold_memory_bytes;                 /* count against the limit */

    struct range handle_tables; /* read once, so it may share their line */
};

extern HIDDEN struct space space;

/* Leaves `addresses` empty if there is no room. */
void space_reserve(void);

size_t max_heap_bytes(void);

/* The most bytes that the pages in use may add up to: that, less what cold storage needs. */
size_t heap_limit(void);

ALWAYS_INLINE size_t page_index(const struct page *page)
{
    return (size_t)(page - space.pages);
}

ALWAYS_INLINE struct page *page_of(uintptr_t address)
{
    return &space.pages[(address - space.addresses.start) / PAGE_BYTES];
}

ALWAYS_INLINE uintptr_t page_start(const struct page *page)
{
    return space.addresses.start + page_index(page) * PAGE_BYTES;
}

ALWAYS_INLINE uintptr_t first_object_of(const struct page *page)
{
    return page_start(page) + GRANULE;
}

static inline size_t pages_for(size_t large_size)
{
    return align_up(GRANULE + large_size, PAGE_BYTES) / PAGE_BYTES;
}

ALWAYS_INLINE bool has_nodes(void)
{
    return unlikely(space.home_count > 1);
}

ALWAYS_INLINE struct node node_at(uintptr_t address)
{
    return (struct node){peek(page_of(address)->node.index)};
}

ALWAYS_INLINE enum page_kind page_kind(const struct page *page)
{
    return load_acquire(&page->kind);
}

/* The address may have a colour. One outside the heap gets the age of some page. */
ALWAYS_INLINE uint8_t age_at(uintptr_t address)
{
    return peek(space.ages[address / PAGE_BYTES & space.age_mask]);
}

ALWAYS_INLINE bool is_young(uintptr_t address)
{
    return age_at(address) != AGE_OLD;
}

static inline void set_age(const struct page *page, uint8_t age)
{
    __atomic_store_n(&space.ages[page_start(page) / PAGE_BYTES & space.age_mask], age,
                     __ATOMIC_RELAXED);
}

static inline struct page *end_of_pages(void)
{
    return space.pages + load_relaxed(&space.page_count);
}

static inline struct range used_addresses(void)
{
    return range_at((void *)space.addresses.start, load_relaxed(&space.page_count) * PAGE_BYTES);
}

/* For the maps that have a bit per page. */
static inline bool is_page_in(const uint64_t *map, size_t index)
{
    return map[index / 64] & bit(index);
}

/* The first from `from` on, or the page count. */
size_t next_page_in(const uint64_t *map, size_t from);

ALWAYS_INLINE uint64_t *bitmap_word(struct bitmap map, uintptr_t address)
{
    return &map.words[address / WORD_SPAN];
}

ALWAYS_INLINE bool bitmap_has(struct bitmap map, uintptr_t object)
{
    return peek(*bitmap_word(map, object)) & bit(object / GRANULE);
}

/* For the only thread that writes this page's bits. */
ALWAYS_INLINE void bitmap_add(struct bitmap map, uintptr_t object)
{
    uint64_t *const word = bitmap_word(map, object);
    __atomic_store_n(word, peek(*word) | bit(object / GRANULE), __ATOMIC_RELAXED);
}

static inline void bitmap_remove(struct bitmap map, uintptr_t object)
{
    uint64_t *const word = bitmap_word(map, object);
    __atomic_store_n(word, peek(*word) & ~bit(object / GRANULE), __ATOMIC_RELAXED);
}

/* Returns whether this call set the bit. */
ALWAYS_INLINE bool bitmap_claim(struct bitmap map, uintptr_t object, bool is_contended)
{
    if (bitmap_has(map, object))
        return false;
    if (!is_contended) {
        bitmap_add(map, object);
        return true;
    }
    const uint64_t mask = bit(object / GRANULE);
    return !(__atomic_fetch_or(bitmap_word(map, object), mask, __ATOMIC_RELAXED) & mask);
}

void bitmap_clear_page(struct bitmap map, const struct page *page);

/* Gives back the system's pages that lie wholly in the range. */
void discard_pages_within(struct range memory);

/* Gives back the memory behind a map's bits for these addresses, which must be clear or unused. */
void bitmap_discard(struct bitmap map, struct range addresses);

/* The same for all maps, and free pages. */
void discard_maps(struct range addresses);
