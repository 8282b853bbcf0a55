#include "managed/cycle.h"

#include "base/notes.h"
#include "base/settings.h"
#include "managed/handles.h"
#include "managed/marking.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/relocate.h"
#include "managed/statistics.h"
#include "managed/sweep.h"
#include "managed/verify.h"
#include "os/resources.h"
#include "os/thread.h"
#include "policy/heap_size.h"
#include "trace/world.h"

enum {
    PAUSE_ATTEMPTS = 4,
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

struct pause {
    pause_work *work;
    void *context;
};

static void work_and_verify(const struct stopped_world *world, void *context)
{
    const struct pause *const pause = context;
    verify_before_pause_work();
    pause->work(world, pause->context);
    verify_after_pause_work(world);
}

static bool pause_for(pause_work *work, void *context)
{
    for (int attempt = 0; attempt < PAUSE_ATTEMPTS; attempt++) {
        const struct pause_result result =
            world_pause(work_and_verify, &(struct pause){work, context});
        if (result.happened) {
            count_pause(result.length);
            return true;
        }
        counters.postponed_pauses++;
        note_set(NOTE_PAUSE_POSTPONED, 0);
        /* The other threads were held up too, and get at least as long to run. */
        thread_nap((struct duration){2 * result.length.ns + 1000000});
    }
    return false;
}

static void start_marking(const struct stopped_world *world, void *context)
{
    (void)context;
    marking_start(world);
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

static bool mark_heap(size_t threads)
{
    if (!marking_prepare() || !pause_for(start_marking, NULL))
        return false;
    struct ending ending = {0};
    for (int attempt = 0; !ending.has_ended; attempt++) {
        mark_concurrently(threads);
        ending.budget.ns = attempt < HURRIED_ENDS ? settings.pause_target.ns / 4 + 1 : 0;
        if (mark_queue_is_spoiled(&mark_work) || !pause_for(end_marking, &ending)) {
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
            (is_tight || kind == CYCLE_SCAVENGE ? NEARLY_FULL : SEVEN_EIGHTHS_FULL) - 1,
    };
    if (kind == CYCLE_TIDY || kind == CYCLE_SCAVENGE)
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

static bool collect(enum cycle_kind kind, size_t threads)
{
    if (is_evacuating)
        evacuate(threads);
    if (!mark_heap(threads))
        return false;
    pacer_marking_ended();
    sweep_weak_handles();

    size_t allowance = heap_limit();
    is_evacuating = sweep(plan_for(kind)) && pause_for(open_relocation, &allowance);
    if (is_evacuating &&
        (kind == CYCLE_COMPACT || !is_on(settings.lazy_relocate, true, phase.cycle % 3 != 0)))
        evacuate(threads);
    counters.cycles++;
    return true;
}

bool run_cycle(enum cycle_kind kind, bool awaited)
{
    pacer_cycle_begins();
    const bool succeeded = collect(kind, thread_count(awaited));
    pacer_cycle_ends();
    return succeeded;
}

/* Copies are extra memory until the next cycle, so they may take only part of what is left. */
void run_locality_cycle(void)
{
    const size_t wanted = max_size(256 * MIB, heap_usage.total.live / 4);
    size_t allowance = min_size(wanted, excess(heap_limit(), heap_bytes()) / 2);
    choose_all_pages();
    if (pause_for(open_relocation, &allowance))
        counters.locality_cycles++;
}
