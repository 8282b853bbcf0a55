/* On a machine with several nodes: which node's threads have touched which node's pages. Only the
 * background thread writes here; others may read the figures as statistics. */
#pragma once

#include "base/node.h"

/* Takes in the watch's faults from `first` up to `end`. */
void accesses_add(size_t first, size_t end);

size_t access_count(struct node thread, struct node memory);

void accesses_forget(void);
