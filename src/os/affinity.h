/* The processors that threads may run on. Nothing here changes errno. */
#pragma once

#include "base/macros.h"

#include <sched.h>
#include <sys/types.h>

/* Of a thread, or with 0 of the caller. Empty if the kernel does not say. */
cpu_set_t processors_of(pid_t thread);

/* For the calling thread. Returns whether the kernel agreed. */
bool run_on(const cpu_set_t *processors);

/* Whether these are exactly the calling thread's. */
bool is_running_on(const cpu_set_t *processors);

/* Lets a thread of ours run wherever the main thread may, too: the one that started it may be one
 * of many that each keep to a processor. */
void run_where_main_thread_may(void);

/* For the calling thread; at least 1. */
size_t usable_processors(void);
