#include "report/pauses.h"

#include "leaks/findings.h"
#include "malloc/tracking.h"
#include "managed/mutator.h"

bool pauses_are_possible(void)
{
    return managed_heap_is_started() || tracking.gc != GC_OFF;
}

static struct duration shorter(struct duration a, struct duration b)
{
    return a.ns < b.ns ? a : b;
}

void pauses_add(struct pauses *sum, struct pauses part)
{
    sum->count += part.count;
    sum->total.ns += part.total.ns;
    if (part.longest.ns > sum->longest.ns)
        sum->longest = part.longest;
}

static struct pauses take_managed(struct pause_mark *mark)
{
    struct pauses pauses = {0};
    for (size_t bucket = 0; bucket < PAUSE_BUCKETS; bucket++) {
        const uint64_t added = counters.pause_counts[bucket] - mark->managed_counts[bucket];
        mark->managed_counts[bucket] += added;
        pauses.count += added;
        if (added > 0)
            pauses.longest = pause_bucket_top(bucket);
    }
    pauses.total.ns = (int64_t)(counters.pause_total_ns - mark->managed_ns);
    mark->managed_ns += (uint64_t)pauses.total.ns;
    const struct duration longest_ever = {(int64_t)counters.pause_max_ns};
    pauses.longest = shorter(pauses.longest, shorter(pauses.total, longest_ever));
    return pauses;
}

static struct pauses take_leak_searches(struct pause_mark *mark)
{
    const size_t count = findings.collections - mark->leak_collections;
    const struct duration total = {findings.total_pause.ns - mark->leak_total.ns};
    mark->leak_collections += count;
    mark->leak_total.ns += total.ns;
    return (struct pauses){count, total, shorter(total, findings.longest_pause)};
}

struct pauses pauses_take(struct pause_mark *mark)
{
    struct pauses pauses = {0};
    if (managed_heap_is_started())
        pauses_add(&pauses, take_managed(mark));
    if (tracking.gc != GC_OFF)
        pauses_add(&pauses, take_leak_searches(mark));
    return pauses;
}

void pause_mark_reset_in_child(struct pause_mark *mark)
{
    if (!pauses_are_possible())
        return;
    take_managed(mark);
    mark->leak_collections = 0;
    mark->leak_total.ns = 0;
}
