/* Sets of up to 64 small numbers, hashing, and random numbers for sampling. */
#pragma once

#include "base/macros.h"

static inline uint64_t bit(size_t index)
{
    return (uint64_t)1 << (index % 64);
}

/* `count` may be 64. */
static inline uint64_t low_bits(size_t count)
{
    return count >= 64 ? UINT64_MAX : bit(count) - 1;
}

static inline size_t lowest_bit(uint64_t set)
{
    return (unsigned)__builtin_ctzll(set);
}

static inline size_t highest_bit(uint64_t set)
{
    return 63 - (unsigned)__builtin_clzll(set);
}

/* Removes the highest member from a set that is not empty. */
static inline size_t take_highest_bit(uint64_t *set)
{
    const size_t index = highest_bit(*set);
    *set ^= bit(index);
    return index;
}

static inline size_t count_bits(uint64_t set)
{
    return (unsigned)__builtin_popcountll(set);
}

struct bit_run {
    size_t first;
    size_t count;
};

/* Removes the lowest run of consecutive members from a set that is not empty. */
static inline struct bit_run take_bit_run(uint64_t *set)
{
    const size_t first = lowest_bit(*set);
    const uint64_t rest = *set & (*set + bit(first));
    const struct bit_run run = {first, count_bits(*set ^ rest)};
    *set = rest;
    return run;
}

/* The best-mixed bits of the result are the high ones. */
static inline uint64_t scramble(uint64_t value)
{
    return value * UINT64_C(0x9e3779b97f4a7c15);
}

static inline size_t hash_to_bits(uint64_t value, unsigned bits)
{
    return scramble(value) >> (64 - bits);
}

struct random {
    uint64_t state;
};

/* Uniform in [0, 1). */
static inline double random_fraction(struct random *random)
{
    random->state = random->state * UINT64_C(6364136223846793005) + 1;
    return (double)(int64_t)(random->state >> 11) * 0x1p-53;
}
