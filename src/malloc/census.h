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

/* The footprint less the free blocks in slabs. It does not walk the page map. */
size_t occupied_bytes(void);

/* For a snapshot. Where a bin was being changed, visits every block that it has held lately: those
 * are not `certain` to be free. */
typedef void binned_block_visitor(uintptr_t block, bool certain, void *context);
void visit_binned_blocks(binned_block_visitor *visit, void *context);
