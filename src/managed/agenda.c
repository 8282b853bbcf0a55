#include "managed/agenda.h"

#include "base/settings.h"
#include "managed/cold_schedule.h"
#include "managed/cold_segments.h"
#include "managed/cold_tables.h"
#include "managed/cycle.h"
#include "managed/eden.h"
#include "managed/following.h"
#include "managed/free_pages.h"
#include "managed/load_trace.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/relocate.h"
#include "managed/site_sampler.h"
#include "managed/statistics.h"
#include "managed/young.h"
#include "os/process.h"
#include "policy/heap_size.h"

#define IDLE_TIME milliseconds(1000)

static struct locality_tuner tuner;
static struct moment next_trace;
static struct moment quiet_since; /* the latest cycle, relocation or allocation */
static struct moment next_census;
static unsigned futile_censuses; /* in a row */
static size_t taken_then;        /* bytes of pages, for objects and for copies */

static bool tunes_locality(void)
{
    return settings.relocate_all == KNOB_AUTO && settings.lazy_relocate != KNOB_OFF &&
           old_bytes() >= CACHE_SIZED_HEAP;
}

static bool follows_users(void)
{
    return has_nodes() && settings.lazy_relocate != KNOB_OFF && old_bytes() >= CACHE_SIZED_HEAP;
}

/* The free pages that stay resident. A page fault would take longer than the rest of a reheat. */
static size_t reserve(struct moment now)
{
    return eden_reserve(now) + min_size(space.frozen_bytes / 64, 4 * MIB);
}

static struct duration after_cycle(bool succeeded, struct moment start, size_t kept_bytes)
{
    discard_free_pages(kept_bytes + reserve(clock_now()));
    quiet_since = clock_now();
    next_census = moment_after(quiet_since,
                               census_interval(time_between(start, quiet_since), futile_censuses));
    return milliseconds(succeeded ? 0 : 1000);
}

/* What the next cycles will fill again should not be faulted in each time, unless room is short. */
static size_t bytes_to_keep(size_t size_before_sweep)
{
    static struct recent_peak peak;
    const size_t expected = expected_peak(&peak, size_before_sweep, clock_now());
    return max_size(bytes_until_goal() + bytes_until_goal() / 4,
                    excess(min_size(expected, heap_limit() / 2), heap_bytes()));
}

static struct duration cycle(enum cycle_kind kind)
{
    const struct moment start = clock_now();
    const size_t size = heap_bytes() + min_size(bytes_until_goal(), warm_free_bytes());
    const bool succeeded = run_cycle(
        (struct cycle_order){kind, .traces_cold = settings.stress && phase.cycle % 5 == 0});
    futile_censuses = 0;
    return after_cycle(succeeded, start, bytes_to_keep(size));
}

/* Objects can die or turn idle with nothing being allocated, and only a marking finds that out. */
static struct duration census(struct moment now)
{
    const size_t before = old_bytes();
    const bool succeeded =
        shrink_heap((struct cycle_order){CYCLE_COMPACT, .is_for_freezing = is_freezing_due(now),
                                         .traces_cold = is_cold_cycle_due(now)});
    futile_censuses = old_bytes() < before - before / 8 ? 0 : futile_censuses + 1;
    return after_cycle(succeeded, now, 0);
}

static bool wants_census(struct moment now)
{
    if (!next_census.ns ||
        old_bytes() + (eden_reserve(now) ? 0 : young_bytes()) < 2 * CACHE_SIZED_HEAP)
        next_census = moment_after(now, census_interval(milliseconds(0), 0));
    return (is_freezing_due(now) || is_cold_cycle_due(now) || has_come(next_census, now)) &&
           !tuner_is_busy(&tuner, now) && !is_following(now) && !sampler_is_watching();
}

/* Every fourth step opens a relocation with no marking before it, and every seventh slides. */
static struct duration stress(void)
{
    static size_t steps;
    if (++steps % 4 == 0 && settings.relocate_all == KNOB_AUTO)
        run_locality_cycle(steps % 12 == 0 && has_nodes() ? PAGES_THAT_MAY_LEAVE : ALL_PAGES);
    else
        cycle(steps % 7 == 0 ? CYCLE_SLIDE : CYCLE_ROUTINE);
    return milliseconds(1);
}

/* Corpses are worth a marking once they are a good part of the heap. */
static bool has_many_corpses(void)
{
    return bytes_of_copies() > max_size(CACHE_SIZED_HEAP, heap_bytes() / 8);
}

static bool colours_are_running_out(void)
{
    return epochs_since(phase.marking_colour) > EPOCHS_PER_MARKING;
}

/* Even on the program's own core, one fault for a huge page is cheaper than its 512 small ones. */
static void warm_pages_ahead(void)
{
    for (int frames = 0; frames < 4 && needs_warm_pages() && !eden_is_due(); frames++)
        if (!warm_free_pages())
            return;
}

/* What found no room in an earlier relocation stays pinned until a marking. */
static void let_objects_follow(void)
{
    if (has_many_corpses())
        cycle(CYCLE_ROUTINE);
    run_locality_cycle(PAGES_THAT_MAY_LEAVE);
}

static void watch_locality(struct moment now)
{
    const struct load_trace trace = trace_loads();
    const bool has_strays = follows_users() && follow_users(now);
    if (tunes_locality() && tuner_observe(&tuner, trace, now)) {
        run_locality_cycle(ALL_PAGES);
        eden_try_again();
    } else if (has_strays) {
        let_objects_follow();
    }
    next_trace = moment_after(clock_now(), trace_interval(&tuner, trace));
}

struct duration agenda_step(void)
{
    collect_young_if_due();
    unmap_read_pages();
    const struct moment now = clock_now();
    tuner.is_prompted |= sample_load_sites(tuner.is_relocating || settings.relocate_all == KNOB_ON);
    if (settings.stress)
        return stress();
    /* Marking would close a relocation that is still laying objects out. */
    if (pacer_wants_cycle(tuner.is_relocating || is_following(now)) || colours_are_running_out() ||
        bytes_of_copies() > max_size(512 * MIB, heap_usage.total.live / 2))
        return cycle(CYCLE_ROUTINE);
    watch_reheats(now);
    if (wants_census(now))
        return census(now);

    const size_t taken = old_growth() + bytes_of_copies();
    if (taken != taken_then) {
        taken_then = taken;
        quiet_since = now;
        warm_pages_ahead();
        warm_next_links();
    }
    if (has_come(moment_after(quiet_since, IDLE_TIME), now) && !sampler_is_watching()) {
        /* A marking sends every load down its slow path once more, so it waits its turn too. */
        if (has_many_corpses() && has_come(tuner.rested, now))
            return cycle(has_unfinished_evacuation() ? CYCLE_TIDY : CYCLE_ROUTINE);
        if (has_unfinished_evacuation())
            return cycle(CYCLE_TIDY);
        discard_free_pages(reserve(now));
    }

    if (!tunes_locality() && !follows_users())
        return milliseconds(100);
    if (has_come(next_trace, now))
        watch_locality(now);
    return time_between(clock_now(), next_trace);
}
