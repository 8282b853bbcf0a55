/* Brings every thread of the program to the gate. docs/roots.md describes the steps. */
#include "trace/world.h"

#include "os/blocking_calls.h"
#include "os/control_block.h"
#include "os/process.h"
#include "os/rehearsal.h"
#include "os/sleep_clock.h"
#include "os/tasks.h"
#include "os/thread.h"
#include "trace/added_roots.h"
#include "trace/stopped_world.h"
#include "trace/table.h"
#include "trace/turn.h"
#include "trace/workers.h"

#include <errno.h>

#define LEAST_PATIENCE milliseconds(50)
#define MOST_PATIENCE milliseconds(1600)
#define FIRST_CHECK ((struct duration){100000})

/* A timeout may run this much too long before it is worth finding out when its call began. */
#define TOLERATED_DELAY milliseconds(10)

enum thread_state {
    THREAD_SEEN,
    THREAD_SIGNALLED,
    THREAD_STOPPED,
    THREAD_EXCUSED, /* runs none of the program's code */
};

struct known_thread {
    uintptr_t id;
    enum thread_state state;
    struct call_sighting sighting;
};

struct roll_call {
    struct moment deadline;
    struct stopped_thread *arrivals; /* those already counted */
    size_t stopped;
    size_t awaited;
    bool found_more;
    bool failed;
};

static struct table threads = TABLE_OF(struct known_thread);
static struct duration patience;
static struct moment last_pause; /* any call that is blocked now began, or began again, after it */
static pid_t straggler;          /* kept the last pause from happening */

static int prepare(void)
{
    patience = LEAST_PATIENCE;
    last_pause = (struct moment){1};
    straggler = 0;
    frame_learn_layout();
    int error = control_block_learn_layout();
    if (!error)
        error = tasks_open();
    if (!error)
        error = stop_signal_install();
    if (!error)
        rehearse_cancellable_calls();
    return error;
}

int world_attach(void)
{
    int error = quiet_thread_leave_descriptors();
    turn_take();
    if (!error)
        error = prepare();
    turn_end();
    return error;
}

void world_detach(void)
{
    turn_take();
    workers_stop();
    turn_end();
}

static bool must_stop(pid_t id)
{
    return !thread_is_quiet(id) && task_runs_program(id);
}

static void sight(struct known_thread *thread)
{
    const pid_t id = (pid_t)thread->id;
    if (!task_sight_call(id, &thread->sighting) && !task_runs_program(id))
        thread->state = THREAD_EXCUSED;
}

static void note_thread(pid_t id, void *context)
{
    struct roll_call *const call = context;
    if (thread_is_quiet(id))
        return;
    struct known_thread *thread = table_find(&threads, (uintptr_t)id);
    if (thread)
        return;
    thread = table_add(&threads, (uintptr_t)id);
    call->found_more = true;
    call->failed |= !thread;
    if (thread)
        sight(thread);
}

/* This takes a while, so the threads are sighted again afterwards. */
static void date_sleeps(void)
{
    bool any = false;
    for (struct known_thread *thread = NULL; (thread = table_next(&threads, thread));) {
        struct call_sighting *const sighting = &thread->sighting;
        if (sighting->pc && !nested_call_is_at(sighting->pc) &&
            call_hides_its_deadline(&sighting->call)) {
            date_sleep((pid_t)thread->id, last_pause, sighting);
            any = true;
        }
    }
    for (struct known_thread *thread = NULL; any && (thread = table_next(&threads, thread));)
        if (!thread->sighting.asleep_since.ns)
            sight(thread);
}

static void signal_new_threads(struct roll_call *call)
{
    for (struct known_thread *thread = NULL; (thread = table_next(&threads, thread));) {
        if (thread->state != THREAD_SEEN)
            continue;
        const int error = stop_signal_send((pid_t)thread->id);
        thread->state = error ? THREAD_EXCUSED : THREAD_SIGNALLED;
        call->awaited += !error;
        call->failed |= error && error != ESRCH;
    }
}

/* A thread can come unasked, on a signal that is left from a pause which did not happen. */
static void count_arrivals(struct roll_call *call)
{
    struct stopped_thread *const latest = gate_arrivals();
    for (struct stopped_thread *arrival = latest; arrival != call->arrivals;
         arrival = arrival->next) {
        call->stopped++;
        struct known_thread *const thread = table_add(&threads, (uintptr_t)arrival->id);
        call->failed |= !thread;
        if (!thread)
            continue;
        call->awaited -= thread->state == THREAD_SIGNALLED;
        thread->state = THREAD_STOPPED;
        *arrival->sighting = thread->sighting;
    }
    call->arrivals = latest;
}

static void excuse_leavers(struct roll_call *call)
{
    for (struct known_thread *thread = NULL; (thread = table_next(&threads, thread));) {
        if (thread->state != THREAD_SIGNALLED)
            continue;
        if (must_stop((pid_t)thread->id)) {
            straggler = (pid_t)thread->id;
        } else {
            thread->state = THREAD_EXCUSED;
            call->awaited--;
        }
    }
}

static void await_threads(struct roll_call *call)
{
    struct duration interval = FIRST_CHECK;
    while (call->awaited && !call->failed) {
        const size_t before = call->stopped;
        gate_wait(call->stopped + call->awaited, interval);
        count_arrivals(call);
        if (call->stopped != before)
            continue;
        excuse_leavers(call);
        call->failed |= call->awaited && has_come(call->deadline, clock_now());
        if (interval.ns < milliseconds(1).ns)
            interval.ns *= 2;
    }
}

/* Only a running thread can start another, so a whole list with no one new on it is the last. */
static bool stop_all(struct roll_call *call)
{
    for (;;) {
        signal_new_threads(call);
        await_threads(call);
        if (call->failed)
            return false;
        call->found_more = false;
        if (tasks_visit(note_thread, call) && !call->found_more)
            return true;
        if (has_come(call->deadline, clock_now()))
            return false;
    }
}

/* While the straggler has yet to take its signal there is no use in stopping the others, and
 * another signal would only lengthen its queue. */
static bool straggler_has_caught_up(void)
{
    const struct moment deadline = moment_after(clock_now(), LEAST_PATIENCE);
    while (straggler && task_has_pending(straggler, STOP_SIGNAL) && must_stop(straggler)) {
        if (has_come(deadline, clock_now()))
            return false;
        thread_nap(milliseconds(1));
    }
    return true;
}

struct pause_result world_pause(pause_work *work, void *context)
{
    if (!straggler_has_caught_up())
        return (struct pause_result){0};
    struct roll_call call = {0};
    table_clear(&threads);
    tasks_visit(note_thread, &call);
    if (has_come(moment_after(last_pause, TOLERATED_DELAY), clock_now()))
        date_sleeps();

    const struct moment start = clock_now();
    call.deadline = moment_after(start, patience);
    gate_close();
    const bool happened = stop_all(&call);
    count_arrivals(&call);
    if (happened)
        work(&(struct stopped_world){call.arrivals}, context);
    const struct moment end = clock_now();
    gate_open();

    last_pause = start;
    if (happened) {
        straggler = 0;
        patience = LEAST_PATIENCE;
    } else if (patience.ns < MOST_PATIENCE.ns) {
        patience.ns *= 2;
    }
    return (struct pause_result){happened, time_between(start, end)};
}

void world_across_fork(enum fork_stage stage)
{
    added_roots_across_fork(stage);
}
