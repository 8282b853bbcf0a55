#include "os/stop_signal.h"

#include "os/arch.h"
#include "os/guarded_thread.h"
#include "os/interrupted_call.h"
#include "os/no_stop.h"
#include "os/process.h"
#include "os/thread.h"
#include "os/timeouts.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <signal.h>

THREAD_LOCAL struct no_stop_state no_stop;

typedef void signal_handler(int signal, siginfo_t *info, void *frame);
static signal_handler *_Atomic glibc_handler;

static THREAD_LOCAL frame_observer *volatile observer;

/* Stands in the place of the list while the gate is open. */
static struct stopped_thread open_gate;

static struct stopped_thread *_Atomic arrivals = &open_gate;
static _Atomic uint32_t arrival_count;
static _Atomic uint32_t awaited_count;
static _Atomic uint32_t openings;

static bool join_arrivals(struct stopped_thread *self)
{
    self->next = arrivals;
    while (self->next != &open_gate)
        if (atomic_compare_exchange_weak(&arrivals, &self->next, self))
            return true;
    return false;
}

static void wait_at_gate(struct stopped_thread *self)
{
    if (!join_arrivals(self))
        return;
    if (++arrival_count >= awaited_count)
        SYSCALL(futex, &arrival_count, FUTEX_WAKE_PRIVATE, 1);
    for (uint32_t seen = openings; !self->may_go; seen = openings)
        SYSCALL(futex, &openings, FUTEX_WAIT_PRIVATE, seen);
}

bool is_stop_signal(const siginfo_t *info)
{
    return info->si_signo == STOP_SIGNAL && info->si_code == SI_TIMER && info->si_ptr == &open_gate;
}

static void on_signal(int signal, siginfo_t *info, void *frame)
{
    if (!is_stop_signal(info)) {
        glibc_handler(signal, info, frame);
        return;
    }
    frame_recognise(frame);
    if (observer) {
        observer(frame);
        return;
    }
    struct interruption interruption = interruption_of(frame);
    struct stopped_thread self = {
        .id = thread_id(),
        .control_block = (uintptr_t)__builtin_thread_pointer(),
        .frame = program_frame(frame),
        .sighting = &interruption.sighting,
    };
    if (no_stop.depth > 0)
        no_stop.stop_is_owed = true;
    else if (!thread_is_quiet(self.id))
        wait_at_gate(&self);
    interrupted_call_resume(frame, &interruption);
    guard_join(frame);
}

int stop_signal_install(void)
{
    struct signal_action action = {0};
    const long result = SYSCALL(rt_sigaction, STOP_SIGNAL, NULL, &action, sizeof action.mask);
    if (result != 0 || action.handler == (void *)on_signal)
        return (int)-result;
    if (!(action.flags & SA_SIGINFO))
        return ENOTSUP;
    glibc_handler = (signal_handler *)action.handler;
    action.handler = (void *)on_signal;
    action.flags |= SA_RESTART | SA_ONSTACK;
    action.mask = ALL_SIGNALS;
    return (int)-SYSCALL(rt_sigaction, STOP_SIGNAL, &action, NULL, sizeof action.mask);
}

void stop_signal_observe(frame_observer *new_observer)
{
    observer = new_observer;
}

void stop_signal_set_mask(signal_set mask)
{
    struct signal_action action = {0};
    SYSCALL(rt_sigaction, STOP_SIGNAL, NULL, &action, sizeof mask);
    action.mask = mask;
    SYSCALL(rt_sigaction, STOP_SIGNAL, &action, NULL, sizeof mask);
}

/* execve discards pending signals that claim to be a timer's. Any other would outlive the handler,
 * and kill the new program. */
int stop_signal_send(pid_t thread)
{
    siginfo_t info = {.si_signo = STOP_SIGNAL, .si_code = SI_TIMER};
    info.si_ptr = &open_gate;
    return (int)-SYSCALL(rt_tgsigqueueinfo, process_id(), thread, STOP_SIGNAL, &info);
}

void stop_as_owed(void)
{
    no_stop.stop_is_owed = false;
    if (arrivals != &open_gate)
        stop_signal_send(thread_id());
}

void gate_close(void)
{
    arrival_count = 0;
    awaited_count = UINT32_MAX;
    arrivals = NULL;
}

void gate_open(void)
{
    for (struct stopped_thread *thread = atomic_exchange(&arrivals, &open_gate); thread;) {
        struct stopped_thread *const next = thread->next;
        thread->may_go = true;
        thread = next;
    }
    openings++;
    SYSCALL(futex, &openings, FUTEX_WAKE_PRIVATE, INT_MAX);
}

struct stopped_thread *gate_arrivals(void)
{
    return arrivals;
}

/* The count only says when to look at the list: a straggler from the last pause may add to it. */
void gate_wait(size_t count, struct duration limit)
{
    awaited_count = (uint32_t)count;
    const uint32_t seen = arrival_count;
    size_t listed = 0;
    for (const struct stopped_thread *thread = arrivals; thread; thread = thread->next)
        listed++;
    const struct timespec timeout = timespec_of(limit);
    if (listed < count)
        SYSCALL(futex, &arrival_count, FUTEX_WAIT_PRIVATE, seen, &timeout);
}
