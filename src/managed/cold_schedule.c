#include "managed/cold_schedule.h"

#include "base/settings.h"
#include "malloc/tracking.h"
#include "managed/freeze.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/reheat.h"
#include "managed/statistics.h"
#include "os/process.h"
#include "policy/freezing.h"
#include "policy/heap_size.h"
#include "policy/idleness.h"

enum {
    HISTORY = 64, /* of markings, which is the most that hot_windows can be */
    CHECKPOINTS = 64,
};

/* A slot of an earlier epoch has not been used since that time. */
struct checkpoint {
    struct moment time;
    uint64_t epoch;
};

static uint64_t marking_epochs[HISTORY]; /* by cycle */
static struct checkpoint
    checkpoints[CHECKPOINTS]; /* some of them, far enough apart to reach back */
static size_t checkpoint_count;

static struct duration threshold;
static struct moment window_start; /* of the feedback */
static bool froze_by_time; /* the latest batch was our own guess, not what the options asked */
static double latest_share;
static size_t ever_frozen_at_rise;
static size_t reheated_before_window;
static size_t frozen_in_window; /* the most at any look */

static struct moment next_freezing;
static unsigned futile_freezings;

static struct moment latest_cold_cycle;
static struct duration cold_cycle_length;
static size_t reheated_before_cold_cycle;

static struct duration idle_threshold(void)
{
    return threshold.ns > settings.cold_after.ns ? threshold : settings.cold_after;
}

void note_marking_epoch(void)
{
    marking_epochs[phase.cycle % HISTORY] = phase.epochs;
    const struct checkpoint now = {clock_now(), phase.epochs};
    const struct moment latest = checkpoints[(checkpoint_count - 1) % CHECKPOINTS].time;
    if (time_between(latest, now.time).ns >= idle_threshold().ns / (CHECKPOINTS / 2))
        checkpoints[checkpoint_count++ % CHECKPOINTS] = now;
}

/* The latest that is at least the threshold old, or else the oldest. */
static struct checkpoint checkpoint_for(struct moment now)
{
    struct checkpoint found = {0};
    for (size_t back = 1; back <= min_size(checkpoint_count, CHECKPOINTS); back++) {
        found = checkpoints[(checkpoint_count - back) % CHECKPOINTS];
        if (has_come(moment_after(found.time, idle_threshold()), now))
            break;
    }
    return found;
}

/* A window ends early once so much has come back that its verdict is certain; but not again for
 * what was frozen before the threshold rose. A small first batch says little about the rest, so the
 * cold bytes count as an eighth of the heap at least. */
static void adapt_threshold(struct moment now)
{
    const size_t reheated = counters.reheated_bytes - reheated_before_window;
    frozen_in_window = max_size(frozen_in_window, space.frozen_bytes + reheated);
    const double share = (double)reheated / (double)max_size(frozen_in_window, old_bytes() / 8 + 1);
    const bool is_certain = share > 0.1 && counters.ever_frozen_bytes > ever_frozen_at_rise;
    const bool is_flood = share > 0.08 || (latest_share > 0.1 && share > 0.001);
    reheat_whole_blocks(is_flood && froze_by_time);
    if (!is_certain && !has_come(moment_after(window_start, idle_threshold()), now))
        return;
    latest_share = share;
    if (share > 0.1)
        ever_frozen_at_rise = counters.ever_frozen_bytes;
    threshold = next_idle_threshold(idle_threshold(), settings.cold_after, share);
    store_relaxed(&counters.idle_threshold_ns, (uint64_t)threshold.ns);
    window_start = now;
    reheated_before_window += reheated;
    frozen_in_window = space.frozen_bytes;
}

/* A frozen object may hold the only pointer to a malloc block, where no search for leaks sees it.
 * Searches go by what the option was at the start. */
static bool is_enabled(void)
{
    return settings.cold_storage.kind != COLD_STORAGE_OFF && settings.hotness != KNOB_OFF &&
           tracking.gc == GC_OFF;
}

/* 0 if no use is known to be long enough ago. */
static uint64_t first_warm_epoch(bool is_timed)
{
    const size_t windows = settings.hot_windows ? settings.hot_windows : settings.stress;
    if (windows > 0) {
        const bool is_turn =
            settings.hot_windows ? (phase.cycle + 1) % windows == 0 : phase.cycle % 3 == 1;
        return is_turn && phase.cycle >= windows
                   ? marking_epochs[(phase.cycle + 1 - windows) % HISTORY]
                   : 0;
    }
    const struct moment now = clock_now();
    const struct checkpoint checkpoint = checkpoint_for(now);
    return is_timed && has_come(moment_after(checkpoint.time, idle_threshold()), now)
               ? checkpoint.epoch
               : 0;
}

struct freeze_plan plan_freezing(bool is_timed)
{
    const uint64_t warm_since = is_enabled() ? first_warm_epoch(is_timed) : 0;
    if (!warm_since || !freeze_prepare())
        return (struct freeze_plan){0};
    froze_by_time = !settings.hot_windows;
    return (struct freeze_plan){
        .most_bytes = freezing_batch(old_bytes(), excess(heap_limit(), heap_bytes())),
        .warm_since = warm_since,
        .least_age = (uint32_t)(settings.min_cold_age  ? settings.min_cold_age
                                : settings.hot_windows ? 2
                                                       : 1),
        .cold_as_dead = settings.cold_as_dead >= 0 ? settings.cold_as_dead : 1,
    };
}

bool is_freezing_due(struct moment now)
{
    adapt_threshold(now);
    if (!is_enabled() || settings.hot_windows || old_bytes() < SMALLEST_HEAP_TO_FREEZE)
        return false;
    return has_come(next_freezing, now) && checkpoint_count > 0 &&
           has_come(moment_after(checkpoint_for(now).time, idle_threshold()), now);
}

void after_freezing(struct freeze_outcome outcome)
{
    const struct moment now = clock_now();
    const bool is_futile =
        outcome.has_failed || outcome.frozen_bytes < (old_bytes() + space.frozen_bytes) / 32;
    futile_freezings = is_futile ? futile_freezings + (outcome.has_failed ? 4 : 1) : 0;
    next_freezing = outcome.was_capped && !is_futile
                        ? now
                        : moment_after(now, freezing_interval(idle_threshold(), outcome.marking,
                                                              futile_freezings));
    if (!latest_cold_cycle.ns)
        latest_cold_cycle = now;
}

bool is_cold_cycle_due(struct moment now)
{
    const struct cold_history history = {
        .frozen_bytes = space.frozen_bytes,
        .reheated_bytes = counters.reheated_bytes - reheated_before_cold_cycle,
        .length = cold_cycle_length,
    };
    return counters.cold_blocks > 0 &&
           has_come(moment_after(latest_cold_cycle, cold_cycle_interval(history)), now);
}

void after_cold_cycle(struct duration length)
{
    latest_cold_cycle = clock_now();
    cold_cycle_length = length;
    reheated_before_cold_cycle = counters.reheated_bytes;
}
