/* The managed heap's free pages: which they are, and whether they are resident.
 *
 * The heap grows by zones, each bound to the node that needed it. */
#pragma once

#include "base/lock.h"
#include "managed/space.h"

/* All but the first are for single pages. */
enum placement {
    PLACE_LOWEST,
    PLACE_APART,      /* in a frame that only such pages share */
    PLACE_UNRESIDENT, /* so part of no huge page */
};

/* A run of so many pages, ready for use, and on the node if that has addresses; or NULL if none
 * has. `is_zero` says whether its memory is. */
struct page *claim_free_run(size_t count, enum placement placement, struct node node,
                            bool *is_zero);
void release_run(struct page *first, size_t count);

/* Resident and free, on the node that has last taken a page. */
size_t warm_free_bytes(void);

/* These two are for the collector. */

/* Gives free pages back to the system, from the top, until at most `kept_bytes` are resident.
 * The nodes share those by how much they have taken lately. */
void discard_free_pages(size_t kept_bytes);

/* Faults the next 2 MiB of that node's free pages in. Returns false if there are none. */
bool warm_free_pages(void);

void free_pages_across_fork(enum fork_stage stage);
