#include "managed/pacer.h"

#include "managed/collector.h"
#include "managed/lanes.h"
#include "managed/marker.h"
#include "managed/page_pool.h"
#include "os/process.h"
#include "policy/heap_size.h"

static _Atomic size_t grown_bytes;

/* Readings of grown_bytes: when the latest marking started, and the latest that has
 * also ended. The budget counts from the second. */
static size_t marking_started_at;
static _Atomic size_t budget_start;

/* Readings of counters.allocated_bytes at the same two moments. */
static size_t allocated_at_marking;
static _Atomic size_t allocated_at_budget_start;

static size_t logged_before_marking;
static struct cycle_outcome outcome;

static _Atomic bool is_in_cycle;
static _Atomic int64_t delayed_ns; /* in this cycle, over all threads */
static struct moment cycle_began;
static bool was_outrun;
static _Atomic bool has_failed;  /* the latest cycle: waiting for the next may be in vain */
static _Atomic size_t held_back; /* threads, now */

static size_t spent(void)
{
    return excess(load_relaxed(&grown_bytes), load_relaxed(&budget_start));
}

static bool is_mostly_young(void)
{
    return counters.allocated_bytes - load_relaxed(&allocated_at_budget_start) > 4 * spent();
}

/* Worked out at each use, since max_heap may have changed. Races only blur the figures. */
static struct allocation_budget budget(void)
{
    struct cycle_outcome now = outcome;
    now.is_mostly_young |= is_mostly_young();
    return budget_after(now, heap_limit());
}

size_t bytes_until_goal(void)
{
    return excess(budget().headroom, spent());
}

bool pacer_wants_cycle(bool reluctant)
{
    return spent() >= (reluctant ? budget().headroom : budget().trigger);
}

static struct duration delay_for(size_t bytes)
{
    const struct allocation_budget now = budget();
    const double used = (double)excess(spent(), now.trigger) / (double)(now.headroom - now.trigger);
    const size_t expected = outcome.live + excess(outcome.live, outcome.live_before) + MIB;
    const struct duration delay =
        pacing_delay(used, (double)load_relaxed(&marking_progress) / (double)expected);
    return (struct duration){delay.ns * (int64_t)min_size(bytes, 2 * PAGE_BYTES) /
                             (int64_t)PAGE_BYTES};
}

size_t old_growth(void)
{
    return load_relaxed(&grown_bytes);
}

void pacer_count(size_t bytes)
{
    add_relaxed(&grown_bytes, bytes);
}

static void hold_back(size_t bytes)
{
    const struct duration delay = delay_for(bytes);
    if (delay.ns <= 0)
        return;
    add_relaxed(&delayed_ns, delay.ns);
    collector_wait_for_step(delay_among(delay, add_relaxed(&held_back, 1) + 1));
    sub_relaxed(&held_back, 1);
}

static bool is_far_past_goal(void)
{
    const size_t headroom = budget().headroom;
    return spent() > headroom + max_size(headroom / 4, 16 * MIB);
}

void pacer_charge(size_t bytes)
{
    add_relaxed(&counters.allocated_bytes, bytes);
    pacer_count(bytes);
    /* Among more busy threads than cores, the collector may be long in starting. */
    if (load_relaxed(&is_in_cycle) ||
        (collector_poke(pacer_wants_cycle(false) || needs_warm_pages()) && is_far_past_goal() &&
         !load_relaxed(&has_failed)))
        hold_back(bytes);
}

void pacer_hold_back(size_t bytes)
{
    if (load_relaxed(&is_in_cycle) && is_far_past_goal())
        hold_back(bytes);
}

void pacer_cycle_begins(void)
{
    store_relaxed(&marking_progress, 0);
    store_relaxed(&delayed_ns, 0);
    cycle_began = clock_now();
    is_in_cycle = true;
}

void pacer_marking_started(void)
{
    marking_started_at = grown_bytes;
    allocated_at_marking = counters.allocated_bytes;
    logged_before_marking = bytes_logged_as_new();
}

void pacer_marking_ended(void)
{
    static struct moment marking_ended;
    const struct moment now = clock_now();
    outcome = (struct cycle_outcome){
        .live = excess(heap_usage.total.live, bytes_logged_as_new() - logged_before_marking),
        .live_before = outcome.live,
        .allocated_between = marking_started_at - load_relaxed(&budget_start),
        .allocated_during = grown_bytes - marking_started_at,
        .is_busy = 3 * time_between(cycle_began, now).ns > time_between(marking_ended, now).ns,
        .is_mostly_young = is_mostly_young(),
    };
    marking_ended = now;
    store_relaxed(&budget_start, marking_started_at);
    store_relaxed(&allocated_at_budget_start, allocated_at_marking);
}

void pacer_cycle_ends(bool succeeded)
{
    store_relaxed(&has_failed, !succeeded);
    was_outrun = load_relaxed(&delayed_ns) > time_between(cycle_began, clock_now()).ns / 4;
    is_in_cycle = false;
}

void pacer_reset_in_child(void)
{
    held_back = 0;
}

bool pacer_is_in_cycle(void)
{
    return is_in_cycle;
}

bool pacer_was_outrun(void)
{
    return was_outrun;
}
