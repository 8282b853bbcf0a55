#include "report/timeline.h"

#include "managed/mutator.h"
#include "managed/space.h"

struct point measure_point(const struct snapshot *now, struct duration elapsed,
                           struct pause_mark *mark)
{
    struct point point = {
        .elapsed = elapsed,
        .resident_bytes = now->has_resident_bytes ? now->resident_bytes : 0,
        .malloc = now->total,
        .has_managed_heap = managed_heap_is_started(),
        .pauses = pauses_take(mark),
    };
    if (!point.has_managed_heap)
        return point;
    const struct type_usage usage = heap_usage.total;
    point.has_been_marked = counters.cycles > 0;
    point.frozen_bytes = space.frozen_bytes;
    point.managed.live_bytes = usage.live;
    if (heap_usage.has_hotness) {
        point.managed.hot_bytes = min_size(usage.hot, usage.live);
        point.managed.cold_bytes = excess(usage.live, usage.hot);
    }
    return point;
}

/* Hot and cold go with the live bytes that they divide. */
static void keep_larger(struct usage *usage, struct usage later)
{
    if (later.live_bytes >= usage->live_bytes)
        *usage = later;
}

static void merge_points(void *sample, const void *later_sample)
{
    struct point *const point = sample;
    const struct point *const later = later_sample;
    point->resident_bytes = max_size(point->resident_bytes, later->resident_bytes);
    keep_larger(&point->malloc, later->malloc);
    point->has_managed_heap |= later->has_managed_heap;
    point->has_been_marked |= later->has_been_marked;
    keep_larger(&point->managed, later->managed);
    point->frozen_bytes = max_size(point->frozen_bytes, later->frozen_bytes);
    pauses_add(&point->pauses, later->pauses);
}

void timeline_add(struct timeline *timeline, struct point point)
{
    static const struct sample_kind kind = {sizeof point, TIMELINE_LIMIT, merge_points};
    timeline->points[timeline->series.count] = point;
    series_extend(&timeline->series, timeline->points, &kind);
}

static void write_point(struct json_writer *json, const struct point *point)
{
    json_open_object(json, NULL);
    json_seconds(json, "elapsed_seconds", point->elapsed);
    json_number_if(json, "resident_bytes", point->resident_bytes > 0, point->resident_bytes);

    const struct usage malloc = point->malloc;
    json_number(json, "live_bytes", malloc.live_bytes);
    json_number_if(json, "hot_bytes", has_verdict(malloc), malloc.hot_bytes);
    json_number_if(json, "cold_bytes", has_verdict(malloc), malloc.cold_bytes);

    const struct usage managed = point->managed;
    json_number_if(json, "managed_live_bytes", point->has_been_marked, managed.live_bytes);
    json_number_if(json, "managed_hot_bytes", has_verdict(managed), managed.hot_bytes);
    json_number_if(json, "managed_cold_bytes", has_verdict(managed), managed.cold_bytes);
    json_number_if(json, "frozen_bytes", point->has_managed_heap, point->frozen_bytes);

    const bool may_pause = pauses_are_possible();
    json_number_if(json, "pauses", may_pause, point->pauses.count);
    json_seconds_if(json, "pause_seconds", may_pause, point->pauses.total);
    json_seconds_if(json, "longest_pause_seconds", may_pause, point->pauses.longest);
    json_close_object(json);
}

void write_points(struct json_writer *json, const struct timeline *timeline,
                  const struct snapshot *now, struct duration elapsed)
{
    static struct pause_mark mark; /* not on the stack, which may be a signal handler's */
    mark = timeline->mark;
    const struct point present = measure_point(now, elapsed, &mark);

    json_seconds(json, "step_seconds", series_step(&timeline->series));
    json_open_list(json, "points");
    for (size_t i = 0; i < timeline->series.count; i++)
        write_point(json, &timeline->points[i]);
    write_point(json, &present);
    json_close_list(json);
}
