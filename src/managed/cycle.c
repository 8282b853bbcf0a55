#include "managed/cycle.h"

#include "base/settings.h"
#include "managed/cold_collector.h"
#include "managed/eden.h"
#include "managed/freeze.h"
#include "managed/handles.h"
#include "managed/idle_clock.h"
#include "managed/marking.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/pause.h"
#include "managed/reheat.h"
#include "managed/relocate.h"
#include "managed/slide.h"
#include "managed/statistics.h"
#include "managed/sweep.h"
#include "managed/young.h"
#include "os/affinity.h"
#include "os/process.h"
#include "policy/heap_size.h"
#include "trace/workers.h"

enum {
    HURRIED_ENDS = 4, /* attempts to end marking within the pause target */
};

/* Sixteenths of a page. The paper evacuates under three quarters; with gaps to refill, a half does.
 */
enum {
    HALF_FULL = 8,
    THREE_QUARTERS_FULL = 12,
    SEVEN_EIGHTHS_FULL = 14,
    NEARLY_FULL = 15,
};

static bool is_evacuating;

bool has_unfinished_evacuation(void)
{
    return is_evacuating;
}

struct step {
    pause_work *work;
    void *context;
};

/* Each pause of a cycle changes what the pages that copies are filling may be used for. */
static void take_step(const struct stopped_world *world, void *context)
{
    const struct step *const step = context;
    forget_promotion_buffers();
    forget_reheat_buffer();
    step->work(world, step->context);
}

static bool in_pause(pause_work *work, void *context)
{
    return pause_for(take_step, &(struct step){work, context});
}

static void start_marking(const struct stopped_world *world, void *order)
{
    tenure_all();
    marking_start(world, *(const struct marking_order *)order);
    note_marking_epoch();
    pacer_marking_started();
}

struct ending {
    struct duration budget;
    bool has_ended;
};

static void end_marking(const struct stopped_world *world, void *context)
{
    struct ending *const ending = context;
    ending->has_ended = marking_try_to_end(world, ending->budget);
}

static void open_relocation(const struct stopped_world *world, void *allowance)
{
    relocation_open(world, *(const size_t *)allowance);
}

static void open_relocation_of_all(const struct stopped_world *world, void *allowance)
{
    tenure_all();
    open_relocation(world, allowance);
}

/* What is about to become old wholesale would be garbage for the most part. */
static void thin_out_young(void)
{
    if (young_bytes() > 2 * MIB && eden_is_open())
        collect_young();
}

static bool mark_heap(struct marking_order order, size_t threads)
{
    if (!marking_prepare())
        return false;
    thin_out_young();
    if (!in_pause(start_marking, &order))
        return false;
    struct ending ending = {0};
    for (int attempt = 0; !ending.has_ended; attempt++) {
        do
            collect_young_if_due();
        while (!mark_concurrently(threads));
        collect_young_if_due();
        ending.budget.ns = attempt < HURRIED_ENDS ? settings.pause_target.ns / 4 + 1 : 0;
        if (mark_queue_is_spoiled(&mark_work) || !in_pause(end_marking, &ending)) {
            marking_abandon();
            return false;
        }
    }
    marking_publish_usage();
    return true;
}

/* Under stress, `auto` takes turns, so that every path gets its share. */
static bool is_on(enum knob knob, bool automatically, bool under_stress)
{
    return knob == KNOB_AUTO ? (settings.stress ? under_stress : automatically) : knob == KNOB_ON;
}

static struct sweep_plan plan_for(enum cycle_kind kind)
{
    const bool is_tight = heap_bytes() + bytes_until_goal() > heap_limit() / 8 * 7;
    struct sweep_plan plan = {
        .last_refill_step =
            (is_tight || kind == CYCLE_SLIDE ? NEARLY_FULL : SEVEN_EIGHTHS_FULL) - 1,
    };
    if (kind == CYCLE_TIDY || kind == CYCLE_SLIDE)
        return plan;

    const bool is_as_in_paper = settings.relocate_all != KNOB_AUTO || settings.cold_confidence >= 0;
    plan.refill_bytes = kind == CYCLE_ROUTINE ? bytes_until_goal() + PAGE_BYTES : 0;
    plan.evacuation_end = kind == CYCLE_COMPACT || is_as_in_paper ? THREE_QUARTERS_FULL : HALF_FULL;
    plan.cold_confidence = settings.cold_confidence > 0 ? settings.cold_confidence : 0;
    plan.relocate_all = is_on(settings.relocate_all, false, phase.cycle % 4 != 0);
    return plan;
}

static size_t thread_count(bool awaited)
{
    if (settings.gc_threads)
        return settings.gc_threads;
    return collector_threads(usable_processors(), heap_bytes(), awaited || pacer_was_outrun());
}

static void evacuate(size_t threads)
{
    for (size_t next_page = 0; !evacuate_from(&next_page, threads);)
        collect_young_if_due();
}

static void slide(const struct stopped_world *world, void *threads)
{
    tenure_all();
    slide_heap(world, *(const size_t *)threads);
}

static void freeze(struct freeze_outcome *outcome)
{
    const size_t before = counters.ever_frozen_bytes;
    outcome->has_failed = !freeze_pages();
    outcome->frozen_bytes = counters.ever_frozen_bytes - before;
}

/* A young collection that is cut short leaves corpses, which a slide cannot deal with. */
static bool may_slide(struct cycle_order order)
{
    return order.kind == CYCLE_SLIDE || (order.kind == CYCLE_COMPACT && order.is_awaited);
}

static void move_objects(struct cycle_order order, struct candidates chosen, size_t threads,
                         struct freeze_outcome *freezing)
{
    size_t allowance = heap_limit();
    const bool lacks_room =
        chosen.live_bytes > excess(allowance, heap_bytes()) + chosen.freezing_bytes;
    is_evacuating = false;
    if (order.kind == CYCLE_SLIDE || (may_slide(order) && lacks_room)) {
        threads = workers_available(threads);
        in_pause(slide, &threads);
    } else if (chosen.live_bytes > 0) {
        is_evacuating = in_pause(open_relocation, &allowance);
    }
    if (!is_evacuating)
        return;
    collect_young_if_due();
    if (chosen.freezing_bytes > 0)
        freeze(freezing);
    if (order.kind == CYCLE_COMPACT || !is_on(settings.lazy_relocate, true, phase.cycle % 3 != 0))
        evacuate(threads);
}

static bool collect(struct cycle_order order, size_t threads)
{
    if (is_evacuating)
        evacuate(threads);
    const bool may_freeze = order.kind == CYCLE_ROUTINE || order.kind == CYCLE_COMPACT;
    const struct freeze_plan freezing =
        may_freeze ? plan_freezing(order.is_for_freezing) : (struct freeze_plan){0};
    const bool traces_cold = order.traces_cold && counters.cold_blocks > 0;
    const struct moment start = clock_now();
    if (!mark_heap((struct marking_order){freezing.warm_since, traces_cold}, threads))
        return false;
    struct freeze_outcome outcome = {.marking = time_between(start, clock_now())};
    pacer_marking_ended();
    sweep_weak_handles();
    if (traces_cold)
        cold_sweep();

    struct sweep_plan plan = plan_for(order.kind);
    plan.freezing = freezing;
    const struct candidates chosen = sweep(plan);
    outcome.was_capped = chosen.freezing_bytes >= freezing.most_bytes;
    move_objects(order, chosen, threads, &outcome);
    if (order.is_for_freezing || chosen.freezing_bytes > 0)
        after_freezing(outcome);
    if (traces_cold) {
        cold_compact();
        after_cold_cycle(outcome.marking);
        counters.cold_cycles++;
    }
    counters.cycles++;
    return true;
}

bool run_cycle(struct cycle_order order)
{
    eden_defer(may_slide(order));
    pacer_cycle_begins();
    const bool succeeded = collect(order, thread_count(order.is_awaited));
    pacer_cycle_ends(succeeded);
    eden_defer(false);
    return succeeded;
}

/* The second cycle heals the slots of what the first has moved, which frees the old pages. */
bool shrink_heap(struct cycle_order order)
{
    if (!run_cycle(order))
        return false;
    const bool another_follows = order.is_for_freezing && is_freezing_due(clock_now());
    return !is_evacuating || another_follows ||
           run_cycle((struct cycle_order){CYCLE_TIDY, .is_awaited = order.is_awaited});
}

/* Copies are extra memory until the next cycle, so they may take only part of what is left. */
void run_locality_cycle(enum page_choice choice)
{
    const size_t wanted = max_size(256 * MIB, heap_usage.total.live / 4);
    size_t allowance = min_size(wanted, excess(heap_limit(), heap_bytes()) / 2);
    thin_out_young();
    choose_pages(choice);
    if (in_pause(open_relocation_of_all, &allowance))
        counters.locality_cycles++;
}
