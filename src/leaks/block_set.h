/* Sets of a snapshot's blocks. They last as long as the snapshot. */
#pragma once

#include "leaks/tracts.h"

struct block_set {
    uint64_t *words;
};

struct block_set block_set_new(void);

/* The blocks that are not free in their slab. */
struct block_set block_set_of_taken(void);

/* A new set of the blocks in the first and not the second. */
struct block_set block_set_difference(struct block_set a, struct block_set b);

/* A new set of all the other blocks, and of the numbers that no block has. */
struct block_set block_set_complement(struct block_set set);

bool block_set_is_empty(struct block_set set);

/* In address order. The visitor may change the set. */
typedef void block_visitor(struct block block, void *context);
void block_set_visit(struct block_set set, block_visitor *visit, void *context);

ALWAYS_INLINE uint64_t *word_of_block(struct block_set set, struct block block)
{
    return &set.words[block.tract->first_word + block.index / 64];
}

ALWAYS_INLINE bool block_set_has(struct block_set set, struct block block)
{
    return peek(*word_of_block(set, block)) & bit(block.index);
}

/* Returns whether the block is new to the set. Relaxed: a bit publishes nothing, since the blocks
 * of a snapshot never change. */
ALWAYS_INLINE bool block_set_add(struct block_set set, struct block block, bool is_contended)
{
    uint64_t *const word = word_of_block(set, block);
    const uint64_t old = peek(*word);
    const uint64_t member = bit(block.index);
    if (old & member)
        return false;
    if (is_contended)
        return !(__atomic_fetch_or(word, member, __ATOMIC_RELAXED) & member);
    *word = old | member;
    return true;
}

static inline void block_set_remove(struct block_set set, struct block block)
{
    *word_of_block(set, block) &= ~bit(block.index);
}

/* How many of the tract's blocks are in the set. */
size_t block_set_count_in(struct block_set set, const struct tract *tract);
