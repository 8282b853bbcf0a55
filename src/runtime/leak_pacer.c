#include "runtime/leak_pacer.h"

#include "base/settings.h"
#include "leaks/findings.h"
#include "malloc/census.h"
#include "malloc/footprint.h"
#include "malloc/tracking.h"
#include "os/process.h"
#include "policy/schedule.h"

#define BETWEEN_COUNTS milliseconds(1)
#define STRESSED_INTERVAL milliseconds(5)

static struct search_result last;
static struct search_plan plan = {.growth = WATCHED_HEAP_BYTES};
static struct moment began_at;
static struct moment ended_at;
static size_t reclaimed_before;

/* Hints for allocating threads. Sizes are those of occupied_bytes: the footprint alone would creep
 * up, since garbage first fills the holes that earlier garbage left. */
static _Atomic size_t collect_at = WATCHED_HEAP_BYTES;
static _Atomic size_t wait_at = 2 * WATCHED_HEAP_BYTES;
static _Atomic int64_t next_count_ns;

static bool is_automatic(void)
{
    return settings.gc_interval.ns != 0;
}

enum leak_pressure leak_pacer_pressure(void)
{
    if (footprint() < load_relaxed(&collect_at) || !is_automatic())
        return PRESSURE_NONE;
    const struct moment now = clock_now();
    if (now.ns < load_relaxed(&next_count_ns))
        return PRESSURE_NONE;
    const size_t occupied = occupied_bytes();
    if (tracking.gc == GC_RECLAIM && occupied >= load_relaxed(&wait_at))
        return PRESSURE_WAIT;
    store_relaxed(&next_count_ns, moment_after(now, BETWEEN_COUNTS).ns);
    return occupied >= load_relaxed(&collect_at) ? PRESSURE_COLLECT : PRESSURE_NONE;
}

static void publish_limits(bool is_resting)
{
    store_relaxed(&collect_at, is_resting ? SIZE_MAX : last.occupied_bytes + plan.growth);
    store_relaxed(&wait_at, last.occupied_bytes + 2 * plan.growth);
}

static struct moment timed_collection(void)
{
    if (settings.gc_interval.ns > 0)
        return moment_after(ended_at, settings.gc_interval);
    return settings.stress ? moment_after(ended_at, STRESSED_INTERVAL) : NEVER;
}

bool leak_pacer_is_due(struct moment *next)
{
    const struct moment now = clock_now();
    if (!ended_at.ns)
        ended_at = now;
    *next = is_automatic() ? timed_collection() : NEVER;
    if (has_come(*next, now) || !is_automatic())
        return is_automatic();

    const size_t occupied = occupied_bytes();
    const struct moment rested = moment_after(ended_at, plan.rest);
    last.occupied_bytes = min_size(last.occupied_bytes, occupied);
    publish_limits(!has_come(rested, now));
    if (!has_come(rested, now)) {
        *next = earlier(*next, rested);
        return false;
    }
    const size_t growth = occupied - last.occupied_bytes;
    return growth >= plan.growth || is_search_overdue(last, growth, time_between(ended_at, now));
}

void leak_pacer_begin(void)
{
    began_at = clock_now();
    reclaimed_before = findings.reclaimed_bytes;
    last.occupied_bytes = occupied_bytes();
}

/* A failure leaves the findings of the collection before it, which then stand in. */
void leak_pacer_end(bool succeeded)
{
    ended_at = clock_now();
    last = (struct search_result){
        .occupied_bytes = excess(last.occupied_bytes, findings.reclaimed_bytes - reclaimed_before),
        .reclaimable_bytes = findings.latest.reclaimable_bytes,
        .reachable_bytes = findings.latest.total.reachable_bytes,
        .cost = time_between(began_at, ended_at),
        .failures = succeeded ? 0 : last.failures + 1,
    };
    plan = plan_next_search(last, tracking.gc == GC_RECLAIM);
    publish_limits(plan.rest.ns > 0);
}

/* The child has no thread yet to end a rest, and starts one only for a large heap. */
void leak_pacer_reset_in_child(void)
{
    ended_at = (struct moment){0};
    plan.rest = (struct duration){0};
    publish_limits(false);
}
