/* How often the background thread works. Together its chores stay under 1% of a core, and watches
 * take half as much again. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* A smaller heap is not worth a thread. */
#define WATCHED_HEAP_BYTES (32 * MIB)

/* Whoever asks for a profile wants one of a smaller heap too. */
static inline size_t watched_heap_bytes(bool profiles)
{
    return profiles ? 2 * MIB : WATCHED_HEAP_BYTES;
}

/* The length of the next sensor window, when turning the last one took `cpu`. */
struct duration window_length(size_t windows_done, struct duration cpu);

/* How many times fewer and larger probes should be than usual, when those of this `width` took
 * `arming` to arm. A power of two. */
size_t next_probe_width(size_t width, struct duration arming);

/* The time from one attempt at a watch to the next, when it cost the program `cost` in all. */
struct duration watch_interval(struct duration cost);

/* A watch ends once its faults and trapped calls have cost this much. */
struct duration watch_allowance(size_t threads);

#define LONGEST_WATCH milliseconds(1000)

/* A page that was protected for this long and not touched is cold. */
#define TELLING_WATCH milliseconds(800)

/* How often faults are collected, and the least time between watches. */
#define WATCH_TICK milliseconds(50)

/* The time until the next automatic report, when writing the last one took `cpu`. */
struct duration report_interval(size_t reports_done, struct duration cpu);

/* The least time until the timeline's next point, when taking the last one took `cpu`. */
struct duration point_interval(size_t points, struct duration step, struct duration cpu);

/* The most that collapse_allowance saves up, and what a process starts with. */
#define COLLAPSE_SAVINGS ((struct duration){12000000})

/* The processor time that making huge pages may take after a window, with `left` from before. */
struct duration collapse_allowance(struct duration left, struct duration window);

struct duration decay_interval(size_t heap_bytes);
