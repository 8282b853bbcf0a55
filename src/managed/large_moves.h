/* A large object keeps its address, so it changes node by having the kernel move its memory. For
 * the collector's thread. */
#pragma once

#include "managed/space.h"

/* Moves as much as `*budget` allows, and takes the bytes off that. The first page, which stands for
 * the object, goes last. A move that has begun keeps its destination. Returns true once there is no
 * more to do: all has moved, or the kernel will not move it. */
bool move_large_object(struct page *first, struct node node, size_t *budget);
