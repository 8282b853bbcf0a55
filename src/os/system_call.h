/* A system call as data, and what the collector saw of one that a thread was blocked in. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct system_call {
    long number;
    long arguments[6];
};

/* All zero if the thread was not seen in a call. */
struct call_sighting {
    struct system_call call;
    uintptr_t sp;
    uintptr_t pc;               /* just after the instruction that made the call */
    struct moment asleep_since; /* no earlier than the call began; zero if unknown */
    size_t sleeps;              /* how often the thread had gone to sleep, this time included */
};

/* What a thread knows of the call that a signal has interrupted. */
struct interruption {
    struct call_sighting sighting;
    struct moment time;
    size_t sleeps; /* equal to the sighting's unless the thread has slept again since */
};
