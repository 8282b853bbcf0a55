/* Counts live bytes with no lock, so that it is safe in a signal handler. Figures are exact while
 * the program is not allocating. */
#pragma once

#include "malloc/pools.h"

size_t pool_live_bytes(struct pool_id pool);

struct heap_totals {
    size_t slab_bytes;
    size_t small_live_bytes;
    size_t large_bytes;
};

struct heap_totals count_heap(void);
