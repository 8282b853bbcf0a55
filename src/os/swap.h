/* What the kernel tells about swap. Only the background thread may call these. */
#pragma once

#include "base/macros.h"

/* Of the whole process. */
struct swap_usage {
    size_t swapped_bytes;
    size_t faulted_bytes; /* a page for each fault so far, of any kind */
};

/* Takes constant time, and unlike pagemap it stays readable after the process has dropped its
 * privileges. Returns 0 or an errno. */
int read_swap_usage(struct swap_usage *usage);

/* Of the machine: a cgroup may allow less. */
size_t free_swap_bytes(void);
