#include "managed/collector.h"

#include "base/notes.h"
#include "base/settings.h"
#include "managed/agenda.h"
#include "managed/cold_tables.h"
#include "managed/cycle.h"
#include "managed/free_pages.h"
#include "managed/handles.h"
#include "managed/lanes.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/pins.h"
#include "managed/statistics.h"
#include "managed/young.h"
#include "os/affinity.h"
#include "os/event.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/thread.h"
#include "policy/locality.h"
#include "trace/turn.h"
#include "trace/world.h"

#include <errno.h>

#define RETRY_TIME milliseconds(50)

/* Guards starting and stopping. */
static struct lock control_lock = LOCK_INITIALIZER(LOCK_COLLECTOR);
static struct quiet_thread thread;
static _Atomic bool is_running;
static _Atomic bool is_stopping;
static _Atomic bool cannot_collect;

/* A requester adds its kind, then draws a ticket. */
static _Atomic unsigned kinds_requested;
static _Atomic uint64_t tickets_drawn;
static _Atomic uint64_t tickets_served;
static _Atomic size_t room_left;

static struct event wake_up;
static struct event step_done;
static void (*_Atomic chore)(void);

void collector_set_chore(void (*function)(void))
{
    chore = function;
}

static bool serve(unsigned kinds)
{
    if (kinds == bit(COLLECT_ROUTINELY))
        return run_cycle((struct cycle_order){CYCLE_ROUTINE, .is_awaited = true});
    /* With none, the previous step took this request's kind but not its ticket. */
    const bool needs_room = kinds == 0 || kinds & bit(COLLECT_FOR_ROOM);
    const struct cycle_order order = {needs_room ? CYCLE_SLIDE : CYCLE_COMPACT, .is_awaited = true,
                                      .traces_cold = true};
    const bool succeeded = needs_room ? run_cycle(order) : shrink_heap(order);
    if (kinds != bit(COLLECT_FOR_ROOM))
        discard_free_pages(0);
    return succeeded;
}

static struct duration step(void)
{
    const uint64_t ticket = tickets_drawn;
    if (ticket == tickets_served)
        return agenda_step();
    const size_t allocated_before = counters.allocated_bytes;
    const bool succeeded = serve(atomic_exchange(&kinds_requested, 0));
    const size_t taken_meanwhile = counters.allocated_bytes - allocated_before;
    room_left = succeeded ? excess(heap_limit(), heap_bytes()) + taken_meanwhile : 0;
    tickets_served = ticket;
    return milliseconds(settings.stress);
}

static bool may_pass(int error)
{
    return error == ENOMEM || error == EMFILE || error == ENFILE;
}

/* Outwaits a shortage, but lets no request wait with it. */
static int attach(void)
{
    int error;
    while ((error = world_attach())) {
        note_set(NOTE_NO_COLLECTION, error);
        cannot_collect = true;
        event_signal(&step_done);
        if (!may_pass(error) || !quiet_thread_sleep(&thread, moment_after(clock_now(), RETRY_TIME)))
            return error;
    }
    note_clear(NOTE_NO_COLLECTION);
    cannot_collect = false;
    return 0;
}

static void work(void)
{
    if (has_nodes())
        run_where_main_thread_may();
    const int error = attach();
    for (uint32_t seen = event_count(&wake_up); !error && !is_stopping;
         seen = event_count(&wake_up)) {
        turn_take();
        const struct duration rest = step();
        turn_end();
        event_signal(&step_done);
        if (chore)
            chore();
        if (!is_stopping)
            event_wait(&wake_up, seen, rest);
    }
    world_detach();
}

static void stop(void)
{
    if (!is_running)
        return;
    is_stopping = true;
    event_signal(&wake_up);
    quiet_thread_stop(&thread);
    is_stopping = is_running = false;
}

void collector_suspend(void)
{
    lock_acquire(&control_lock);
    stop();
}

void collector_resume(void)
{
    lock_release(&control_lock);
}

static int start(void)
{
    const int error = sandbox_is_confined() ? EPERM : quiet_thread_start(&thread, work);
    is_running = !error;
    return error;
}

/* Ours must not be the last thread, and keep the process alive. One that enlists meanwhile finds
 * ours running or the lock taken, so we look for it after each release. */
static void stop_for_now(void)
{
    collector_suspend();
    collector_resume();
    for (bool has_heir = false; !has_heir && has_running_mutators();) {
        lock_acquire(&control_lock);
        has_heir = has_running_mutators(); /* if so, it will stop ours in its turn */
        if (has_heir && !is_running)
            start();
        lock_release(&control_lock);
    }
}

/* Returns false if there is no collector, and none on its way. */
static bool start_if_stopped(void)
{
    /* Only a listed thread's exit stops the collector again. */
    if (!this_mutator.is_listed && !this_mutator.is_exiting)
        mutator_enlist();
    if (is_running || !lock_try(&control_lock))
        return !cannot_collect;
    const int saved_errno = errno;
    int error = 0;
    if (!is_running) {
        on_last_mutator_exit(stop_for_now);
        error = this_mutator.is_exiting ? EPERM : start();
    }
    if (error)
        note_set(NOTE_NO_THREAD, error);
    errno = saved_errno;
    lock_release(&control_lock);
    return !error && !cannot_collect;
}

void collector_wake(void)
{
    event_signal(&wake_up);
}

uint32_t collector_wakings(void)
{
    return event_count(&wake_up);
}

void collector_sleep(uint32_t seen_wakings, struct duration at_most)
{
    event_wait(&wake_up, seen_wakings, at_most);
}

bool collector_poke(bool urgent)
{
    const bool is_needed = urgent || settings.stress || heap_bytes() >= CACHE_SIZED_HEAP ||
                           (settings.report[0] && settings.report_interval.ns > 0);
    if (is_needed && !start_if_stopped())
        return false;
    if (urgent && !settings.stress)
        event_signal(&wake_up);
    return true;
}

static void wait_for_step(uint32_t seen, struct duration at_most, bool is_pacing)
{
    const struct moment start = clock_now();
    event_wait(&step_done, seen, at_most);
    if (is_pacing)
        add_relaxed(&counters.paced_ns, (uint64_t)time_between(start, clock_now()).ns);
}

void collector_wait_for_step(struct duration at_most)
{
    const uint32_t seen = event_count(&step_done);
    if (is_running && (pacer_is_in_cycle() || pacer_wants_cycle(true)))
        wait_for_step(seen, at_most, true);
}

size_t collector_collect(enum collection collection)
{
    slow_path_begin();
    lanes_release(&this_mutator);
    slow_path_end();
    const uint32_t steps = event_count(&step_done);
    if (collection == COLLECT_ROUTINELY && pacer_is_in_cycle()) {
        wait_for_step(steps, milliseconds(60000), true);
        return excess(heap_limit(), heap_bytes());
    }

    kinds_requested |= (unsigned)bit(collection);
    const uint64_t ticket = ++tickets_drawn;
    event_signal(&wake_up);
    for (uint32_t seen = event_count(&step_done); tickets_served < ticket;
         seen = event_count(&step_done)) {
        if (!start_if_stopped())
            return 0;
        wait_for_step(seen, milliseconds(50), collection != COLLECT_FULLY);
    }
    return room_left;
}

static void thread_across_fork(enum fork_stage stage)
{
    if (stage != FORK_CHILD)
        return;
    lock_init(&control_lock, LOCK_COLLECTOR);
    is_running = is_stopping = cannot_collect = false;
    pacer_reset_in_child();
    kinds_requested = 0;
    tickets_served = tickets_drawn;
    /* Another thread may have stored a reference, and not lived to remember it. */
    if (young_bytes() > 0)
        tenure_all();
}

void managed_across_fork(enum fork_stage stage)
{
    static fork_handler *const in_lock_order[] = {
        thread_across_fork,     turn_across_fork,        world_across_fork,
        types_across_fork,      handles_across_fork,     pins_across_fork,
        mutators_across_fork,   cold_tables_across_fork, page_pool_across_fork,
        free_pages_across_fork, mark_work_across_fork,
    };
    run_fork_handlers(in_lock_order, COUNT_OF(in_lock_order), stage);
}
