/* The pauses of both collectors since a given time, from the counters that they keep anyway. */
#pragma once

#include "managed/statistics.h"

struct pauses {
    uint64_t count;
    struct duration total;
    struct duration longest; /* may be rounded up, to the top of its bucket */
};

/* The counters at one time. All zero at the start. */
struct pause_mark {
    uint64_t managed_counts[PAUSE_BUCKETS];
    uint64_t managed_ns;
    size_t leak_collections;
    struct duration leak_total;
};

bool pauses_are_possible(void);

/* Those since the mark, which moves to now. */
struct pauses pauses_take(struct pause_mark *mark);

void pauses_add(struct pauses *sum, struct pauses part);

/* The managed heap's counters go on from the parent's; the leak collector's start again. */
void pause_mark_reset_in_child(struct pause_mark *mark);
