#include "policy/sampling.h"

/* A slab's worth keeps the cost far below that of the page faults of the same growth; familiar
 * growth takes none. A larger
 * heap is sampled more thinly, so that the table of samples grows only with its logarithm. */
size_t growth_sample_interval(size_t heap_bytes, bool familiar)
{
    return max_size(familiar ? 512 * KIB : 64 * KIB, heap_bytes / 2048);
}

size_t relaxed_sample_interval(size_t interval)
{
    return max_size(interval, min_size(interval + interval / 8, 8 * MIB));
}

/* One lucky sample can stand for many bytes, so it takes several. Each wrapper that the fast path
 * must see through costs time, so a deeper site has to hold more. */
bool is_heavy(struct holding holding, size_t depth)
{
    return holding.samples >= 4 && holding.bytes >= 256 * KIB * max_size(depth, 1);
}
