/* Decides which of a thread's small allocations become samples. Each sample stands for the bytes
 * allocated between two samples on average, so sums of weights are unbiased at any interval. */
#pragma once

#include "base/bits.h"

struct sampler {
    size_t interval; /* mean bytes between the samples to come */
    size_t weight;   /* the interval that the running countdown was drawn from */
    struct random random;
};

/* `countdown` is in granules, and a sample is due when it goes below zero. */

/* The heap is growing, so there is something to learn: sample densely again. Growth is `familiar`
 * if it reuses resident memory for a site that has a pool already. */
void sampler_tighten(struct sampler *sampler, ptrdiff_t *countdown, bool familiar);

/* Starts a new countdown. */
void sampler_restart(struct sampler *sampler, ptrdiff_t *countdown);

/* Counts one allocation, unless the fast path has done so and found a sample due.
 * Returns the requested bytes that it stands for, or 0 if it is no sample.
 */
size_t sampler_count(struct sampler *sampler, ptrdiff_t *countdown, size_t granules);
