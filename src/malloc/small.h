/* The slow paths of small blocks: refilling and flushing bins, and sampling. */
#pragma once

#include "malloc/slab.h"
#include "os/arch.h"

/* Returns NULL when memory is exhausted. */
void *small_allocate(struct pool_id pool, size_t size, struct caller caller);

void small_release(const struct slab *slab, void *block);
