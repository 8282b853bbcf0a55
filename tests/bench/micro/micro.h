/* Allocation patterns, each sized to take about 0.3 s on a fast allocator.
 *
 * A pattern writes to each block that it gets and reads it back before the free. It returns a
 * checksum of what it read, which is the same under every correct allocator. */

#ifndef HOTHEAP_BENCH_MICRO_H
#define HOTHEAP_BENCH_MICRO_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* Keeps a function's frame and return address, and so its identity as an allocation site. */
#if __has_attribute(noipa)
#define DISTINCT __attribute__((noipa))
#else
#define DISTINCT __attribute__((noinline))
#endif

uint64_t churn_one_site(void);
uint64_t churn_many_sites(void);
uint64_t churn_through_wrapper(void);
uint64_t churn_in_batches(void);
uint64_t churn_large_blocks(void);
uint64_t threads_producer_consumer(void);
uint64_t threads_short_lived(void);
uint64_t growth_in_small_steps(void);
uint64_t growth_by_doubling(void);

static inline uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 32);
}

static inline void *checked(void *block)
{
    if (!block)
        abort();
    return block;
}

/* Writes both ends of a new block of at least 16 bytes, as a constructor would. */
static inline uint64_t *stamp(void *block, size_t size, uint64_t value)
{
    uint64_t *const words = checked(block);
    words[0] = value;
    words[size / sizeof *words - 1] = size;
    return words;
}

/* Frees a stamped block, if there is one, and returns its value. */
static inline uint64_t retire(uint64_t *block)
{
    if (!block)
        return 0;
    const uint64_t value = block[0];
    free(block);
    return value;
}

static inline uint64_t retire_all(uint64_t **blocks, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += retire(blocks[i]);
    return sum;
}

#endif
