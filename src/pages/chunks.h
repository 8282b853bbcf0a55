/* Cuts segments into chunks, and returns free ones to the system once they have lain unused.
 * Call these with no lock held. */
#pragma once

#include "base/lock.h"
#include "pages/districts.h"
#include "pages/page_map.h"

/* Each chunk comes with this much scratch memory, away from its pages. */
#define CHUNK_SIDE_SIZE 512

/* Lets one user keep a segment's untouched chunks to itself, so that its memory lies in runs that
 * can become huge pages. All zero to begin with; guarded by the lock of the chunks. */
struct segment_claim {
    struct segment *segment;
};

struct chunk {
    uintptr_t start; /* 0 when memory is exhausted */
    bool fresh;      /* probably not resident */
};

/* `claim` may be NULL, and serves one district. Another district's chunk is the last resort. */
struct chunk chunk_take(struct district district, struct segment_claim *claim);
void chunk_give_back(uintptr_t start);

void *chunk_side(uintptr_t start);

/* Says that we are moving a chunk's pages to another node. It is discarded when it is given back.
 * These two may be called under any lock. */
void chunk_mark_strayed(uintptr_t start);
bool chunk_has_strayed(uintptr_t start);

/* Discards the free chunks that were already free at the previous call. */
void chunks_decay(void);

/* Discards every free chunk. */
void chunks_purge(void);

/* Free chunks that are still resident. */
size_t chunks_idle_bytes(void);
bool district_has_idle_chunks(struct district district);

void chunks_across_fork(enum fork_stage stage);
