/* The blocks whose free takes the slow path: samples, and the collector's suspects.
 *
 * A suspect is a block that the latest collection found unreachable. An address can be freed and
 * handed out again at any time, so the collector must hear of every free from before it takes a
 * snapshot until it has judged the result, and then of every free of a suspect. */
#pragma once

#include "malloc/slab.h"

/* Some blocks of one slab, by index. */
struct slab_blocks {
    uint64_t words[SLAB_BLOCK_LIMIT / 64];
};

/* These two are called under the lock of the samples. Blocks share a bit, which serves one sample.
 */
bool shares_bit_with_sample(const struct slab *slab, size_t index);
void toggle_sample(struct slab *slab, size_t index);

/* For a block that is_watched, before it is freed. Returns whether it may be a sample. */
bool watch_notice_free(const struct slab *slab, size_t index);

/* The collector's thread calls the rest, in this order, with no lock held. */

void watch_all_blocks(void);

/* For the snapshot: the suspects among 64 blocks. */
uint64_t suspects_in(const struct slab *slab, size_t word);

void forget_suspects(void);

/* Takes a snapshot's verdict on a slab, less the blocks that have been freed since. The doomed ones
 * that remain are the caller's to free, and the other lost ones become suspects. */
void judge_blocks(uintptr_t chunk, const struct slab_blocks *lost, struct slab_blocks *doomed);

void watch_only_suspects(void);
