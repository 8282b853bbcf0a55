#include "runtime/leak_chores.h"

#include "base/notes.h"
#include "base/settings.h"
#include "leaks/collection.h"
#include "leaks/findings.h"
#include "leaks/reclaim.h"
#include "malloc/footprint.h"
#include "malloc/tracking.h"
#include "managed/memory.h"
#include "os/affinity.h"
#include "os/event.h"
#include "os/guard_hold.h"
#include "os/process.h"
#include "os/program_signals.h"
#include "os/sandbox.h"
#include "os/thread.h"
#include "report/report.h"
#include "runtime/background.h"
#include "runtime/chores.h"
#include "runtime/leak_pacer.h"

#include <errno.h>
#include <signal.h>

#define LONGEST_PACING milliseconds(100)
#define HEAP_WORTH_SHARING (4 * MIB)

/* At a pause, while some thread is late. After failures the heap grows unchecked for a rest, so
 * reclaiming insists the most. */
enum {
    REQUEST_ATTEMPTS = 3,
    RECLAIM_ATTEMPTS = 16,
};

static bool is_on;
static bool is_forked;
static int attach_error;
static THREAD_LOCAL bool is_in_exit;

/* A requester draws a ticket, and is served by a collection that starts later. */
static _Atomic uint64_t tickets_drawn;
static _Atomic uint64_t tickets_served;
static _Atomic bool is_signalled;
static _Atomic bool is_finishing;
static _Atomic bool is_collecting;
static struct event served;

static void on_signal(int number)
{
    (void)number;
    is_signalled = true;
    if (!sandbox_is_confined())
        background_rouse();
}

void leak_chores_start(void)
{
    static const int signals[] = {
        [GC_SIGNAL_USR1] = SIGUSR1,
        [GC_SIGNAL_USR2] = SIGUSR2,
        [GC_SIGNAL_URG] = SIGURG,
    };
    is_on = tracking.gc != GC_OFF;
    if (is_on && settings.gc_signal != GC_SIGNAL_OFF)
        catch_signal(signals[settings.gc_signal], on_signal);
}

bool leak_chores_want_thread(void)
{
    return is_on &&
           (settings.gc_interval.ns > 0 || settings.gc_signal != GC_SIGNAL_OFF || settings.stress);
}

void leak_chores_attach(void)
{
    if (is_on)
        attach_error = world_attach();
}

void leak_chores_detach(void)
{
    if (is_on)
        world_detach();
}

/* While the program goes on, half of the processors are left to it. */
static size_t marking_threads(bool is_awaited)
{
    if (settings.gc_threads)
        return settings.gc_threads;
    return footprint() < HEAP_WORTH_SHARING
               ? 1
               : max_size(usable_processors() / (is_awaited ? 1 : 2), 1);
}

static bool is_no_longer_wanted(void)
{
    return background_is_stopping() || is_finishing;
}

static bool may_try_again(const struct collection_order *order, bool is_awaited, size_t tries)
{
    const bool reclaims = order->may_free && tracking.gc == GC_RECLAIM;
    return (is_awaited && tries < REQUEST_ATTEMPTS) ||
           (reclaims && tries < RECLAIM_ATTEMPTS && !order->should_give_up());
}

/* Returns false if it gave up, and nothing has been decided. */
static bool collect(bool is_awaited, bool is_last)
{
    const struct collection_order order = {marking_threads(is_awaited), !is_last, is_forked,
                                           managed_visit_memory,
                                           is_last ? background_is_stopping : is_no_longer_wanted};
    is_collecting = true;
    guard_hold();
    leak_pacer_begin();
    int error = attach_error ? attach_error : collect_blocks(&order);
    for (size_t tries = 1; error == ETIMEDOUT && may_try_again(&order, is_awaited, tries); tries++)
        error = collect_blocks(&order);
    leak_pacer_end(!error);
    guard_release();
    is_collecting = false;

    if (error == ECANCELED && order.should_give_up())
        return false;
    findings.is_final = is_last && !error;
    if (error)
        note_set(NOTE_NO_LEAK_CHECK, error);
    else
        note_clear(NOTE_NO_LEAK_CHECK);
    return true;
}

/* `is_finishing` is set before its ticket is drawn, so it is read after. */
struct moment leak_chores_run(void)
{
    struct moment next = NEVER;
    if (!is_on)
        return next;
    const uint64_t ticket = tickets_drawn;
    const bool is_awaited = ticket != tickets_served;
    if (is_finishing) {
        if (is_awaited && (!report_is_wanted() || findings.is_final || collect(true, true)))
            tickets_served = ticket;
    } else if (atomic_exchange(&is_signalled, false)) {
        collect(false, false);
        report_write(REPORT_REQUEST, NULL, chores_cpu_time());
        next = clock_now();
    } else if (is_awaited || leak_pacer_is_due(&next)) {
        if (collect(is_awaited, false))
            tickets_served = ticket;
        next = clock_now();
    }
    event_signal(&served);
    return next;
}

static void pace(uint32_t seen)
{
    const struct moment start = clock_now();
    event_wait(&served, seen, LONGEST_PACING);
    add_relaxed(&findings.paced_ns, time_between(start, clock_now()).ns);
}

void leak_chores_notice_activity(void)
{
    if (!is_on || is_finishing || !sandbox_enter())
        return;
    const uint32_t seen = event_count(&served);
    const enum leak_pressure pressure = leak_pacer_pressure();
    if (pressure != PRESSURE_NONE)
        background_rouse();
    if (pressure == PRESSURE_WAIT && !thread_is_quiet(thread_id()))
        pace(seen);
    sandbox_leave();
}

static void request_and_wait(void)
{
    const uint64_t ticket = ++tickets_drawn;
    for (uint32_t seen = event_count(&served); tickets_served < ticket;
         seen = event_count(&served)) {
        if (!background_summon()) {
            note_set(NOTE_NO_LEAK_CHECK, 0);
            return;
        }
        event_wait(&served, seen, milliseconds(50));
    }
}

/* A signal handler may have interrupted a thread that holds a lock which the collection needs. */
static bool may_wait(void)
{
    return is_on && !sandbox_is_confined() && !lock_is_held_from(LOCK_BACKGROUND) &&
           is_own_process();
}

void leak_chores_collect(void)
{
    const int saved_errno = errno;
    if (may_wait())
        call_without_roots(request_and_wait);
    errno = saved_errno;
}

void leak_chores_note_exit(void)
{
    is_in_exit = true;
}

/* With no report to make, this only waits for the snapshot to go, which must not be left behind. */
void leak_chores_finish(void)
{
    if (!may_wait())
        return;
    is_finishing = true;
    if (background_is_running() ||
        (report_is_wanted() && (is_in_exit || !may_be_in_signal_handler())))
        call_without_roots(request_and_wait);
}

void leak_chores_resume(void)
{
    if (!is_on)
        return;
    findings.is_final = false;
    is_finishing = false;
}

void leak_chores_reset_in_child(void)
{
    if (!is_on)
        return;
    /* A handler that forks from inside malloc finds its locks taken. Watches cost only time. */
    if (is_collecting && tracking.gc == GC_RECLAIM && !lock_is_held_from(LOCK_ROOTS))
        reclaim_end();
    is_forked = true;
    is_signalled = is_finishing = is_collecting = false;
    tickets_served = tickets_drawn;
    findings_reset_in_child();
    leak_pacer_reset_in_child();
}
