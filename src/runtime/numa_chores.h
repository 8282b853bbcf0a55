/* numa=migrate and cold_pages=node:N, for the malloc heap. */
#pragma once

#include "base/duration.h"

/* At start-up, beside the loading of libunwind. Later, or on our thread, a dlopen could wait for a
 * constructor that is waiting for us. Opens no file unless the options need the nodes. */
void numa_chores_start(void);

/* Moves the pages that are due, and returns when to call again: no later than `latest`. */
struct moment numa_chores_run(struct moment latest);

void numa_chores_reset_in_child(void);
