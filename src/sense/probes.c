#include "sense/probes.h"

#include "base/bits.h"
#include "sense/cold_tier.h"
#include "sense/huge_runs.h"
#include "sense/verdicts.h"

enum {
    SAMPLE_PROBES = 240, /* per window, shared among the groups */
    WHOLE_RUN_COST = 4,  /* a probe of a whole run counts as this many */
};

struct stride {
    double bytes; /* between probes */
    double next;  /* live bytes to pass before the next one */
};

struct planner {
    struct probe_set *set;
    size_t width; /* in chunks, where a whole segment is one group's */
    bool huge_pages;
};

static struct stride strides[GROUP_LIMIT];
static struct random generator;

/* A large block is probed a whole run at a time, which never splits a huge page that the program
 * asked for itself. */
static bool is_probed_by_runs(struct group_id group)
{
    return is_of_large_blocks(group) && verdict_of(group)->live_bytes >= 8 * SEGMENT_SIZE;
}

static void set_strides(size_t width)
{
    double claims = 0;
    size_t claimants = 0;
    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        claims += probe_claim(verdict_of(group)->live_bytes);
        claimants += verdict_of(group)->live_bytes > 0;
    }

    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        const size_t live_bytes = verdict_of(group)->live_bytes;
        if (live_bytes == 0)
            continue;
        double probes = SAMPLE_PROBES * probe_claim(live_bytes) / claims / (double)width;
        if (is_probed_by_runs(group) && probes > 1)
            probes = 1 + (probes - 1) / WHOLE_RUN_COST;
        /* Every group gets one while there are few enough. */
        if (probes < 1 && claimants <= SAMPLE_PROBES / 2)
            probes = 1;
        const double bytes = (double)live_bytes / probes;
        strides[group.index] = (struct stride){bytes, bytes * random_fraction(&generator)};
    }
}

/* The weight of the probes that fall within the group's next `live_bytes`. */
static double advance(struct group_id group, size_t live_bytes)
{
    struct stride *const stride = &strides[group.index];
    if (verdict_of(group)->live_bytes == 0)
        return 0;
    stride->next -= (double)live_bytes;
    if (stride->next >= 0)
        return 0;
    const double passed = (double)((int64_t)(-stride->next / stride->bytes) + 1) * stride->bytes;
    stride->next += passed;
    return passed;
}

static void add_probe(struct probe_set *set, const struct span *span, bool decides_on_run,
                      bool is_patrol)
{
    const double weight = advance(span->group, span->live_bytes);
    if ((weight > 0 || decides_on_run || is_patrol) && set->count < COUNT_OF(set->probes))
        set->probes[set->count++] = (struct probe){*span, weight, decides_on_run, {0}, 0};
}

static void plan_span(const struct span *span, void *context)
{
    const struct planner *const planner = context;
    const enum run_plan plan = planner->huge_pages ? huge_runs_plan(span) : RUN_ORDINARY;
    const bool is_patrol = cold_tier_patrols(span);
    if (plan != RUN_ORDINARY || is_patrol || span->large_block ||
        range_length(span->range) <= CHUNK_SIZE) {
        add_probe(planner->set, span, plan == RUN_TO_JUDGE, is_patrol);
        return;
    }
    const size_t step = planner->width * CHUNK_SIZE;
    struct span part = *span;
    part.live_bytes /= SEGMENT_SIZE / step;
    for (uintptr_t at = span->range.start; at < span->range.end; at += step) {
        part.range = (struct range){at, at + step};
        add_probe(planner->set, &part, false, false);
    }
}

void choose_probes(struct probe_set *set, size_t width, bool huge_pages)
{
    set->count = 0;
    set_strides(width);
    cold_tier_open_window();
    if (huge_pages)
        huge_runs_open_window();
    visit_spans(plan_span, &(struct planner){set, width, huge_pages});
}
