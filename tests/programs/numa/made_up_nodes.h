/* Tells the library which node each thread is on, so that any machine seems to have several. */
#pragma once

#include <sched.h>

/* The rseq area never holds such a number, so the library asks on each slow path. */
#define NO_REAL_PROCESSOR (1U << 20)

static unsigned node_of_this_thread(void);

int getcpu(unsigned *processor, unsigned *node)
{
    const unsigned now = node_of_this_thread();
    *processor = NO_REAL_PROCESSOR + now;
    if (node)
        *node = now;
    return 0;
}
