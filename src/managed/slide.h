/* Compacts the old generation in place, keeping the order of its objects. It needs no free page. */
#pragma once

#include "base/macros.h"

struct stopped_world;

/* In a pause, after a marking and its sweep, with nothing young and no corpse in the heap. The
 * threads have been started. */
void slide_heap(const struct stopped_world *world, size_t threads);
