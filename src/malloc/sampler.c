#include "malloc/sampler.h"

#include "malloc/footprint.h"
#include "malloc/size_classes.h"
#include "policy/sampling.h"

/* The jitter keeps a loop from always being sampled at the same step. */
static ptrdiff_t draw(struct sampler *sampler)
{
    sampler->weight = sampler->interval;
    const double bytes = (double)sampler->interval * (0.5 + random_fraction(&sampler->random));
    return (ptrdiff_t)(bytes / BLOCK_ALIGNMENT);
}

void sampler_restart(struct sampler *sampler, ptrdiff_t *countdown)
{
    sampler->interval = max_size(sampler->interval, growth_sample_interval(footprint(), false));
    *countdown = (ptrdiff_t)((double)draw(sampler) * random_fraction(&sampler->random));
}

void sampler_tighten(struct sampler *sampler, ptrdiff_t *countdown, bool familiar)
{
    sampler->interval = growth_sample_interval(footprint(), familiar);
    if (sampler->weight > 2 * sampler->interval)
        sampler_restart(sampler, countdown);
}

size_t sampler_count(struct sampler *sampler, ptrdiff_t *countdown, size_t granules)
{
    size_t weight = 0;
    if (*countdown >= 0)
        *countdown -= (ptrdiff_t)granules;
    for (; *countdown < 0; *countdown += draw(sampler)) {
        weight += sampler->weight;
        sampler->interval = relaxed_sample_interval(sampler->interval);
    }
    return weight;
}
