/* A table of blocks that all threads share, and the random steps of one thread on it. */
#pragma once

#include "stress/model_block.h"

#include <pthread.h>

enum {
    SLOTS = 16384,
    /* Only these slots get blocks of many MiB, which bounds the heap. */
    HUGE_SLOTS = 4,
    BURST_BLOCKS = 600,
};

static struct slot {
    pthread_mutex_t lock;
    struct block block;
} slots[SLOTS];

/* Sizes cluster around the powers of two and their quarters, where size classes end. */
static inline size_t random_size(struct random *random, unsigned largest_bits)
{
    const size_t power = (size_t)1 << random_below(random, largest_bits);
    if (random_below(random, 4) == 0)
        return power + power / 4 * random_below(random, 5) + random_below(random, 3) - 1;
    return random_below(random, 2 * power);
}

static inline size_t size_for_slot(struct random *random, size_t index)
{
    if (index < HUGE_SLOTS)
        return random_below(random, 2) ? random_below(random, 48 * MIB) : random_size(random, 24);
    return random_size(random, random_below(random, 64) == 0 ? 20 : 15);
}

static inline void step(struct random *random, size_t index)
{
    const size_t size = size_for_slot(random, index);
    struct block *const block = &slots[index].block;
    CHECK(pthread_mutex_lock(&slots[index].lock) == 0);
    if (!block->start)
        *block = block_new(random, size);
    else if (random_below(random, 2) == 0)
        block_resize(block, random, size + 1);
    else
        block_free(block);
    CHECK(pthread_mutex_unlock(&slots[index].lock) == 0);
}

/* Fills whole slabs of one size, and empties them in a random order. */
static inline void burst(struct random *random)
{
    struct block blocks[BURST_BLOCKS];
    const size_t size = random_size(random, 13);
    for (size_t i = 0; i < BURST_BLOCKS; i++)
        blocks[i] = block_new(random, size);
    for (size_t left = BURST_BLOCKS; left > 0; left--) {
        struct block *const chosen = &blocks[random_below(random, left)];
        block_free(chosen);
        *chosen = blocks[left - 1];
    }
}

static inline int by_address(const void *left, const void *right)
{
    const uintptr_t a = (uintptr_t)((const struct block *)left)->start;
    const uintptr_t b = (uintptr_t)((const struct block *)right)->start;
    return (a > b) - (a < b);
}

static inline void check_no_overlap(void)
{
    static struct block sorted[SLOTS];
    for (size_t i = 0; i < SLOTS; i++)
        sorted[i] = slots[i].block;
    qsort(sorted, SLOTS, sizeof sorted[0], by_address);
    for (size_t i = 1; i < SLOTS; i++)
        CHECK((uintptr_t)sorted[i - 1].start + sorted[i - 1].usable <= (uintptr_t)sorted[i].start);
}
