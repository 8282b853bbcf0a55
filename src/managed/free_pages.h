/* The managed heap's free pages: which they are, and whether they are resident. */
#pragma once

#include "base/lock.h"
#include "managed/space.h"

/* All but the first are for single pages. */
enum placement {
    PLACE_LOWEST,
    PLACE_APART,      /* in a frame that only such pages share */
    PLACE_UNRESIDENT, /* so part of no huge page */
};

/* A run of so many pages, ready for use; or NULL if there are no addresses for it. `is_zero` says
 * whether its memory is. */
struct page *claim_free_run(size_t count, enum placement placement, bool *is_zero);
void release_run(struct page *first, size_t count);

size_t resident_free_bytes(void);

/* These two are for the collector. */

/* Gives free pages back to the system, from the top, until at most `kept_bytes` are resident. */
void discard_free_pages(size_t kept_bytes);

/* Faults the next 2 MiB of free pages in. Returns false if there are none. */
bool warm_free_pages(void);

void free_pages_across_fork(enum fork_stage stage);
