/* A generator that costs little beside the accesses that it drives. */

#ifndef HOTHEAP_BENCH_RANDOM_H
#define HOTHEAP_BENCH_RANDOM_H

#include <stdint.h>

static inline uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 32);
}

static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    return (uint32_t)((uint64_t)next_random(state) * bound >> 32);
}

#endif
