/* A large object keeps its address, so it changes node by having the kernel move its memory. For
 * the collector's thread. */
#pragma once

#include "managed/space.h"

/* Moves as much as `*budget` allows, from the end, and takes the bytes off that. Returns true once
 * there is no more to do: all has moved, or the kernel will not move it. */
bool move_large_object(struct page *first, struct node node, size_t *budget);

bool has_partly_moved(const struct page *first);
