/* One thread's life under the guard: how it joins, what the guard does for it, and how it leaves.
 */
#pragma once

#include "os/guard.h"

/* The last act of the stop signal's handler before it returns to the program. If a watch is on, the
 * thread goes on under the guard. Otherwise this makes no system call. May be called twice. */
void guard_join(ucontext_t *frame);

stand_in guard_on_signal;
