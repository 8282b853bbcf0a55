#include "managed/cold_schedule.h"

#include "base/settings.h"
#include "malloc/tracking.h"
#include "managed/freeze.h"
#include "managed/idle_clock.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/reheat.h"
#include "managed/statistics.h"
#include "os/process.h"
#include "policy/freezing.h"

static bool froze_by_time; /* the latest batch was our own guess, not what the options asked */
static struct moment next_freezing;
static unsigned futile_freezings;

static struct moment latest_cold_cycle;
static struct duration cold_cycle_length;
static size_t reheated_before_cold_cycle;

void watch_reheats(struct moment now)
{
    reheat_whole_blocks(adapt_idle_threshold(now) && froze_by_time);
}

/* A frozen object may hold the only pointer to a malloc block, where no search for leaks sees it.
 */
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
        return is_turn && phase.cycle >= windows ? epoch_of_cycle(phase.cycle + 1 - windows) : 0;
    }
    return is_timed ? first_recent_epoch(clock_now()) : 0;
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
    if (!is_enabled() || settings.hot_windows || old_bytes() < SMALLEST_HEAP_TO_FREEZE)
        return false;
    return has_come(next_freezing, now) && first_recent_epoch(now) != 0;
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
