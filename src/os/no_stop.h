/* Stretches of the runtime in which a thread is never stopped for a pause. Each is short, and waits
 * for nothing but other such stretches and the collector's threads. They nest. */
#pragma once

#include "base/macros.h"

#include <stdatomic.h>

struct no_stop_state {
    volatile unsigned depth;
    volatile bool stop_is_owed; /* set by the signal handler, which found `depth` above 0 */
};

extern HIDDEN THREAD_LOCAL struct no_stop_state no_stop;

/* Stops this thread if the pause that asked for it is still wanted. Keeps errno. */
void stop_as_owed(void);

ALWAYS_INLINE void no_stop_begin(void)
{
    no_stop.depth++;
    atomic_signal_fence(memory_order_seq_cst);
}

ALWAYS_INLINE void no_stop_end(void)
{
    atomic_signal_fence(memory_order_seq_cst);
    if (--no_stop.depth == 0 && unlikely(no_stop.stop_is_owed))
        stop_as_owed();
}
