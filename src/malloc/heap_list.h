/* All the heaps there are. None is ever freed, so the list can be walked with no lock. */
#pragma once

#include "base/lock.h"
#include "pages/districts.h"

struct heap;

struct heap *first_heap(void);

/* An idle heap of the district, or a new one; NULL when memory is exhausted. */
struct heap *heap_adopt(struct district district);

/* The heap's bins must be empty. */
void heap_abandon(struct heap *heap);

/* In the child, every heap but `own` becomes idle. */
void heaps_across_fork(enum fork_stage stage, const struct heap *own);
