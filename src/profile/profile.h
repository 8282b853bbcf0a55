/* The mprotect sensor: runs watches within the accessed-bit sensor's windows, as often as its
 * budget and the guard allow. Only the background thread calls this, except for the statistics. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct profile_statistics {
    size_t watches;
    size_t faults;
    struct duration watched; /* for which pages were protected */
    struct duration cost;    /* to the program, estimated */
    bool has_fallen_back;    /* a note says why */
};

struct profile_statistics profile_statistics(void);

/* Call each time that the thread starts, near the top of its stack. */
void profile_attach(void);

/* Takes in the faults so far, and ends the watch if it is due. Returns when it will be, or zero if
 * none is on. While one is, this thread must neither touch a block nor unmap any of the heap. */
struct moment profile_collect(void);

/* Begins a watch if one is due, to last until `window_end` at most. Returns when to call both
 * again. */
struct moment profile_watch(struct moment window_end);

void profile_reset_in_child(void);
