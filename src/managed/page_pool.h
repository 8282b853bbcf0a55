/* Hands out the managed heap's pages: free ones, and those with gaps to refill. The program's
 * threads call this inside no_stop stretches. */
#pragma once

#include "base/lock.h"
#include "managed/space.h"

/* Copying may use the last few pages under the limit, so that a full heap can still be compacted.
 */
enum page_use {
    FOR_NEW_OBJECTS,
    FOR_COPIES,
    FOR_REHEATS,          /* no limit holds */
    FOR_TRANSIENT_COPIES, /* kept off the huge pages that hold the others */
    FOR_SAMPLES,          /* part of no huge page */
};

/* These return NULL at the limit. `is_zero` says whether the memory is. Large pages come with their
 * object, as data. */
struct page *take_movable_page(uint8_t age, enum page_use use, struct node node, bool *is_zero);
struct page *take_conservative_page(struct node node, bool *is_zero);
struct page *take_large_pages(size_t object_size, bool is_conservative, enum page_use use,
                              struct node node, bool *is_zero);

/* Gaps are about as wide as the objects that died, so a page goes back to objects of that size. */
enum gap_kind {
    NARROW_GAPS,
    WIDE_GAPS,
    CONSERVATIVE_GAPS,
    GAP_KIND_COUNT,
};

/* NULL if the node, which may be ANY_NODE, has none. Wide gaps stand in for narrow ones. */
struct page *take_refillable_page(enum gap_kind kind, struct node node);

/* The rest is for the collector. */

/* Records that the kernel has moved the memory of a page that is in use. */
void set_page_node(struct page *page, struct node node);

/* For a large object, frees all its pages. */
void free_page(struct page *page);

void offer_for_refill(struct page *page, size_t live_bytes);
void withdraw_refills(enum page_kind kind);

/* For pauses. The young pages are listed through `next`; these take the whole list, and put a page
 * on it again. */
struct page *unlist_young_pages(void);
void list_young_page(struct page *page, uint8_t age);

/* Whether the pages about to be taken would cause page faults, in a heap that is large enough for
 * those to matter. Safe from any thread. */
bool needs_warm_pages(void);

size_t heap_bytes(void);
size_t heap_bytes_on(struct node node);
size_t young_bytes(void);
size_t old_bytes(void);
bool has_conservative_pages(void);

/* The first page at or after `from` that holds conservative objects, or NULL. For pauses. */
struct page *next_conservative_page(const struct page *from);

void page_pool_across_fork(enum fork_stage stage);
