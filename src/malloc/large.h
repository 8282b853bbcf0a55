/* Blocks too big for a slab. Each is a run of pages, described by one word of the page map, and
 * each has its stack recorded. */
#pragma once

#include "malloc/sites.h"
#include "pages/page_map.h"
#include "pages/supply.h"

struct large_block {
    struct extent extent; /* `start` is NULL if there is no such block */
    struct site_id site;
    bool is_suspect; /* the latest collection found it unreachable */
};

/* The block that starts in the same LARGE_SPACING as `address`. Needs no lock. */
struct large_block large_block_near(uintptr_t address);

/* The block that starts exactly there. */
struct large_block large_block_at(const void *start);

/* `request.size` need not be whole pages. Returns NULL when memory is exhausted. */
void *large_allocate(struct extent_request request, struct caller caller);

/* Returns false if no large block starts there. */
bool large_release(void *start);

/* Returns the block's address after resizing it without a copy, or NULL with nothing changed. */
void *large_resize(struct large_block block, size_t size, struct caller caller);

/* Says that we are moving some of the block's pages to another node. */
void mark_large_block_strayed(uintptr_t start);

/* For the collector's thread: what watches.h does for small blocks. */
void watch_large_block(uintptr_t start);
void forget_large_suspect(uintptr_t start);

/* Does nothing if the block has been freed or resized since it was watched. Otherwise makes it a
 * suspect or, if it is doomed, takes it from the program: the caller must then free the result. */
struct extent judge_large_block(uintptr_t start, bool is_doomed);
void large_free_extent(struct extent extent);
