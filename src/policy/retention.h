/* How much freed memory is worth keeping for reuse. */
#pragma once

#include "base/macros.h"

/* Whether `idle` freed bytes should go back now that the process holds `held`, more than ever. */
bool is_too_much_at_peak(size_t idle, size_t held);

/* Returning freed memory at each peak is wasted on a program that churns without growing. */
struct shedding {
    size_t level;   /* the bytes in use when it last grew */
    size_t repeats; /* since then */
};

/* The same question, with more patience each time that the answer was yes at one level of use. */
bool should_shed_at_peak(struct shedding *history, size_t idle, size_t held);

/* Whether a pool has so many holes that other sites should fill them before the heap grows. That
 * mixes their pages, but bounds what keeping sites apart can waste. */
bool is_too_sparse(size_t slab_count, size_t free_blocks, size_t blocks_per_slab);

/* Whether a heap that holds this much should fill such holes on other nodes too. */
bool is_too_large_for_locality(size_t held);

/* How many free blocks of one size a thread may keep at hand. */
size_t bin_capacity(size_t block_size);
