/* When to collect the managed heap, and how hard to hold back a thread that outruns the collector.
 */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

size_t default_max_heap(size_t usable_memory);

/* What a cycle found. Bytes are those of the old generation. */
struct cycle_outcome {
    size_t live;
    size_t live_before;       /* at the cycle before */
    size_t allocated_between; /* from the start of that cycle to the start of this one */
    size_t allocated_during;
    bool is_busy;         /* marking took over a third of the time between the two */
    bool is_mostly_young; /* lately, most new objects have never become old */
};

/* Both count allocation from the start of the latest cycle. */
struct allocation_budget {
    size_t trigger;  /* the next cycle starts here */
    size_t headroom; /* and should be over by here */
};

struct allocation_budget budget_after(struct cycle_outcome outcome, size_t max_heap);

/* How long to wait before taking a page. `used` is the share of the cycle's runway that has been
 * allocated, and `done` the share of its marking. */
struct duration pacing_delay(double used, double done);

/* That delay when so many threads are being held back, so that together they allocate no faster. */
struct duration delay_among(struct duration delay, size_t threads);

/* The largest that the heap has been in its latest run of cycles that followed each other closely.
 */
struct recent_peak {
    size_t bytes;
    struct moment reached;
    struct moment latest_cycle;
};

/* For the end of a cycle. `bytes` is the heap's size before its sweep. Returns the size that the
 * heap is likely to have again at once, or 0. */
size_t expected_peak(struct recent_peak *peak, size_t bytes, struct moment now);

/* How long to let pass with no cycle before looking for garbage all the same. `cost` is the length
 * of the latest cycle, and `futile` how many such looks in a row have found little. */
struct duration census_interval(struct duration cost, unsigned futile);

/* `waiting` says that some thread of the program has nothing to do but wait. */
size_t collector_threads(size_t processors, size_t live_bytes, bool waiting);
