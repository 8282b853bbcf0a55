/* The kernel's count of the process's pages on each node. */
#pragma once

#include "base/node.h"

/* Adds to `bytes`, by node. Returns 0 or an errno. Not reentrant. */
int numa_count_resident(size_t bytes[MAX_NODES]);
