/* Where the calling thread runs. These read its rseq area or ask the vDSO, so they make no system
 * call and need no numa_discover. None changes errno. */
#pragma once

#include "base/atomic.h"
#include "base/macros.h"

#include <sys/rseq.h>

/* The one that the thread was on at its latest processor_node_id. */
extern HIDDEN THREAD_LOCAL int known_processor;

bool processor_has_changed_slowly(void);

/* Without rseq the area holds a negative number, and so always takes the slow way. */
static inline bool processor_has_changed(void)
{
    const struct rseq *const area = (void *)((char *)__builtin_thread_pointer() + __rseq_offset);
    return unlikely((int)peek(area->cpu_id) != known_processor) && processor_has_changed_slowly();
}

/* The kernel's number for the processor's node. */
int processor_node_id(void);
