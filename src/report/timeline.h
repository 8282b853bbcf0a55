/* The whole process's figures over time. Merged points keep the peaks and add up the pauses. */
#pragma once

#include "policy/series.h"
#include "report/json_writer.h"
#include "report/pauses.h"
#include "report/snapshot.h"

enum {
    TIMELINE_LIMIT = 255 /* a report adds the present */
};

struct point {
    struct duration elapsed;
    size_t resident_bytes; /* zero if unknown */
    struct usage malloc;
    bool has_managed_heap;
    bool has_been_marked;
    struct usage managed;
    size_t frozen_bytes;
    struct pauses pauses; /* since the point before */
};

/* All zero when empty. */
struct timeline {
    struct series series;
    struct pause_mark mark;
    struct point points[TIMELINE_LIMIT + 1];
};

/* The present, with the pauses since the mark, which it moves. */
struct point measure_point(const struct snapshot *now, struct duration elapsed,
                           struct pause_mark *mark);

void timeline_add(struct timeline *timeline, struct point point);

/* Writes the step and the points, with the present as the last. Not reentrant. */
void write_points(struct json_writer *json, const struct timeline *timeline,
                  const struct snapshot *now, struct duration elapsed);
