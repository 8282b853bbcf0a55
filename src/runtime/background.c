#include "runtime/background.h"

#include "base/atomic.h"
#include "base/lock.h"
#include "base/notes.h"
#include "base/settings.h"
#include "malloc/footprint.h"
#include "malloc/observer.h"
#include "managed/collector.h"
#include "os/modules.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/thread.h"
#include "policy/schedule.h"
#include "profile/profile.h"
#include "runtime/chores.h"
#include "runtime/leak_chores.h"

#include <errno.h>

/* Signs of activity to let pass before starting the thread. Most children of a fork soon exec. */
enum {
    DELAY_AFTER_FORK = 8,
    DELAY_AFTER_FAILURE = 1024,
};

static pid_t own_process;

/* Guards starting and stopping. The atomics are hints outside it. */
static struct lock lock = LOCK_INITIALIZER(LOCK_BACKGROUND);
static struct quiet_thread thread;
static _Atomic bool is_running;
static _Atomic bool has_run;
static _Atomic unsigned delay;
static bool was_running; /* before the current pause */

static THREAD_LOCAL unsigned loader_depth;
static THREAD_LOCAL unsigned pause_depth; /* a signal handler may pause again */
static THREAD_LOCAL bool holds_pause;

bool is_own_process(void)
{
    return process_id() == own_process;
}

bool background_is_running(void)
{
    return load_relaxed(&is_running);
}

bool background_has_run(void)
{
    return load_relaxed(&has_run);
}

bool background_is_stopping(void)
{
    return thread.stopping;
}

void background_rouse(void)
{
    quiet_thread_rouse(&thread);
}

static void work(void)
{
    const int error = quiet_thread_leave_descriptors();
    leak_chores_attach();
    if (error)
        note_set(NOTE_NO_PROC, error);
    else if (settings.sensor == SENSOR_MPROTECT)
        profile_attach();
    while (quiet_thread_sleep(&thread, chores_run(!error)))
        continue;
    leak_chores_detach();
}

static void start(void)
{
    if (load_relaxed(&is_running) || sandbox_is_confined())
        return;
    const int saved_errno = errno;
    const int error = quiet_thread_start(&thread, work);
    errno = saved_errno;
    store_relaxed(&is_running, !error);
    if (error) {
        note_set(NOTE_NO_THREAD, error);
        store_relaxed(&delay, DELAY_AFTER_FAILURE);
    } else {
        note_clear(NOTE_NO_THREAD);
        store_relaxed(&has_run, true);
    }
}

static void stop(void)
{
    if (load_relaxed(&is_running))
        quiet_thread_stop(&thread);
    store_relaxed(&is_running, false);
}

static bool is_wanted(void)
{
    return peak_footprint() >= watched_heap_bytes(settings.sensor == SENSOR_MPROTECT) ||
           (settings.report[0] && settings.report_interval.ns > 0) || leak_chores_want_thread();
}

static bool may_act(void)
{
    if (!sandbox_enter())
        return false;
    const bool is_own = is_own_process();
    sandbox_leave();
    return is_own;
}

/* Does not wait for the lock: starting the thread allocates, and so comes back here. */
static void start_if_wanted(void)
{
    if (is_wanted() && may_act() && lock_try(&lock)) {
        start();
        lock_release(&lock);
    }
}

bool background_summon(void)
{
    if (!load_relaxed(&is_running) && loader_depth == 0 && may_act()) {
        lock_acquire(&lock);
        start();
        lock_release(&lock);
    }
    background_rouse();
    return load_relaxed(&is_running);
}

static void on_heap_activity(struct caller caller)
{
    if (load_relaxed(&is_running))
        leak_chores_notice_activity();
    if (load_relaxed(&is_running) || !is_wanted())
        return;
    const unsigned left = load_relaxed(&delay);
    if (left > 0)
        store_relaxed(&delay, left - 1);
    else if (loader_depth == 0 && !address_is_in_loader(return_address(caller)))
        start_if_wanted();
}

static void stop_for_now(void)
{
    lock_acquire(&lock);
    stop();
    lock_release(&lock);
}

/* Ours must not be the last thread, and keep the process alive. One that first allocates meanwhile
 * finds ours running or the lock taken, so we look for it after each release. */
static void on_last_thread_leaving(void)
{
    if (!may_act())
        return;
    stop_for_now();
    for (bool has_heir = false; !has_heir && heap_has_users() && is_wanted();) {
        lock_acquire(&lock);
        has_heir = heap_has_users(); /* if so, it will stop ours in its turn */
        if (has_heir)
            start();
        lock_release(&lock);
    }
}

void background_stop_if_main_thread(void)
{
    if (load_relaxed(&is_running) && may_act() && thread_id() == own_process)
        stop_for_now();
}

void background_enable(bool serves_malloc)
{
    static const struct heap_observer observer = {on_heap_activity, on_last_thread_leaving};
    own_process = process_id();
    if (!serves_malloc)
        return;
    observe_heap(&observer);
    start_if_wanted();
}

void background_pause(void)
{
    if (pause_depth++ > 0 || !may_act())
        return;
    lock_acquire(&lock);
    holds_pause = true;
    was_running = load_relaxed(&is_running);
    stop();
    collector_suspend();
}

void background_resume(void)
{
    if (pause_depth == 1 && holds_pause) {
        collector_resume();
        if (was_running && may_act())
            start();
        holds_pause = false;
        lock_release(&lock);
    }
    pause_depth--;
}

void background_enter_loader(void)
{
    loader_depth++;
}

void background_leave_loader(void)
{
    loader_depth--;
}

void background_reset_in_child(void)
{
    own_process = process_id();
    lock_init(&lock, LOCK_BACKGROUND);
    lock_mark_held(LOCK_BACKGROUND, false);
    pause_depth = 0;
    holds_pause = false;
    store_relaxed(&is_running, false);
    store_relaxed(&has_run, false);
    store_relaxed(&delay, DELAY_AFTER_FORK);
    chores_reset_in_child();
}
