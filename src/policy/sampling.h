/* How often to sample allocations, and when a site has earned slabs of its own. */
#pragma once

#include "base/macros.h"

/* The mean bytes between samples while a heap of `heap_bytes` is growing. */
size_t growth_sample_interval(size_t heap_bytes, bool familiar);

/* The interval after one more sample. A heap that only churns has little to teach. */
size_t relaxed_sample_interval(size_t interval);

/* Live sampled blocks, and the bytes that they stand for. */
struct holding {
    size_t bytes;
    size_t samples;
};

/* `depth` counts the wrappers between the site and malloc. */
bool is_heavy(struct holding holding, size_t depth);
