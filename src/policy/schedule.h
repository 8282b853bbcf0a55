/* How often the background thread works. Together its chores stay under 1% of a core. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* A smaller heap is not worth a thread. */
#define WATCHED_HEAP_BYTES (32 * MIB)

/* The length of the next sensor window, when turning the last one took `cpu`. */
struct duration window_length(size_t windows_done, struct duration cpu);

/* The time until the next automatic report, when writing the last one took `cpu`. */
struct duration report_interval(size_t reports_done, struct duration cpu);

/* The most that collapse_allowance saves up, and what a process starts with. */
#define COLLAPSE_SAVINGS ((struct duration){12000000})

/* The processor time that making huge pages may take after a window, with `left` from before. */
struct duration collapse_allowance(struct duration left, struct duration window);

struct duration decay_interval(size_t heap_bytes);
