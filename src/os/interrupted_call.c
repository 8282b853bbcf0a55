#include "os/interrupted_call.h"

#include "base/bits.h"
#include "base/list.h"
#include "os/arch.h"
#include "os/blocking_calls.h"
#include "os/cut_transfer.h"
#include "os/guarded_thread.h"
#include "os/process.h"
#include "os/program_signals.h"
#include "os/timeouts.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>

/* A result that no call has. */
#define STOPPED_AGAIN LONG_MIN

/* A call that the handler makes for the program. The next stop signal jumps back here instead of
 * returning, since sigreturn makes the kernel forget the deadline of a sleep. */
struct attempt {
    struct nested_call nested;
    const ucontext_t *frame;
    void *jump_buffer[5];
};

static THREAD_LOCAL volatile size_t stops_taken;

static struct attempt *attempt_under(const ucontext_t *frame)
{
    struct nested_call *const nested = frame_nested_call(frame);
    return nested ? CONTAINER_OF(nested, struct attempt, nested) : NULL;
}

const ucontext_t *program_frame(const ucontext_t *frame)
{
    const struct attempt *const outer = attempt_under(frame);
    return outer ? outer->frame : frame;
}

struct interruption interruption_of(const ucontext_t *frame)
{
    if (!frame_call_failed(frame) || attempt_under(frame))
        return (struct interruption){0};
    struct rusage usage = {0};
    SYSCALL(getrusage, RUSAGE_THREAD, &usage);
    return (struct interruption){.time = clock_now(), .sleeps = (size_t)usage.ru_nvcsw};
}

/* `mask` is NULL for a call that sets a mask of its own. */
static NOINLINE long attempt(const ucontext_t *frame, const struct system_call *call,
                             const signal_set *mask)
{
    struct attempt attempt = {.nested = {*call, mask}, .frame = frame};
    if (__builtin_setjmp(attempt.jump_buffer))
        return STOPPED_AGAIN;
    const long result = nested_call_make(&attempt.nested);
    const signal_set blocked = guard_is_down() ? ALL_SIGNALS : stand_in_mask();
    SYSCALL(rt_sigprocmask, SIG_BLOCK, &blocked, NULL, sizeof blocked);
    return result;
}

/* Waits under the program's mask, for one descriptor or none. */
static long attempt_poll(const ucontext_t *frame, struct pollfd *descriptor, struct moment deadline)
{
    const signal_set mask = frame_mask(frame);
    struct timespec left = time_until(deadline);
    const struct system_call call = {
        SYS_ppoll, {(long)descriptor, descriptor != NULL, (long)&left, (long)&mask, sizeof mask}};
    return attempt(frame, &call, NULL);
}

/* Whether a handler of the program's is due whose flags lack `unless_flag`. */
static bool handler_is_due(const ucontext_t *frame, unsigned long unless_flag)
{
    signal_set pending = 0;
    SYSCALL(rt_sigpending, &pending, sizeof pending);
    for (pending &= ~frame_mask(frame); pending; pending &= pending - 1) {
        const struct signal_action action = action_of((int)lowest_bit(pending) + 1);
        if (has_handler(&action) && !(action.flags & unless_flag))
            return true;
    }
    return false;
}

/* Several threads may see one signal pending. Only the one that handles it must report EINTR. */
static bool run_due_handler(const ucontext_t *frame, unsigned long unless_flag)
{
    while (handler_is_due(frame, unless_flag))
        if (attempt_poll(frame, NULL, (struct moment){0}) == -EINTR)
            return true;
    return false;
}

static long attempt_unless_signalled(const ucontext_t *frame, const struct system_call *call)
{
    const signal_set mask = frame_mask(frame);
    return run_due_handler(frame, 0) ? -EINTR : attempt(frame, call, &mask);
}

/* No earlier than the call really began. */
static struct moment start_of_call(const ucontext_t *frame, const struct interruption *interruption)
{
    const struct call_sighting *const sighting = &interruption->sighting;
    const bool is_dated = sighting->asleep_since.ns && sighting->sleeps == interruption->sleeps &&
                          frame_matches(frame, sighting);
    return is_dated ? sighting->asleep_since : interruption->time;
}

static long finish_shortened(const ucontext_t *frame, struct system_call call, struct moment start)
{
    /* A call that sets the mask itself leaves no moment in which a handler could run unnoticed. */
    const signal_set mask = frame_mask(frame);
    if (call.number == SYS_epoll_wait || (call.number == SYS_epoll_pwait && !call.arguments[4])) {
        call.number = SYS_epoll_pwait;
        call.arguments[4] = (long)&mask;
        call.arguments[5] = sizeof mask;
    }
    const struct blocking_call blocking = blocking_call_of(&call);
    const struct moment deadline = moment_after(start, timeout_of(&call, blocking));
    struct timespec left;
    if (blocking.timeout_form == IN_TIMESPEC)
        call.arguments[blocking.timeout_index] = (long)&left;
    long result = STOPPED_AGAIN;
    while (result == STOPPED_AGAIN) {
        set_timeout(&call, blocking, deadline);
        result =
            blocking.mask ? attempt(frame, &call, NULL) : attempt_unless_signalled(frame, &call);
    }
    return result;
}

static struct duration socket_timeout(const struct system_call *call, bool sends)
{
    struct timeval timeout = {0};
    socklen_t size = sizeof timeout;
    SYSCALL(getsockopt, call->arguments[0], SOL_SOCKET, sends ? SO_SNDTIMEO : SO_RCVTIMEO, &timeout,
            &size);
    return length_of_timeval(timeout);
}

/* Without a timeout the kernel repeats the call itself, so an EINTR is the program's. */
static long finish_on_socket(const ucontext_t *frame, const struct system_call *call, bool sends,
                             struct moment start)
{
    struct pollfd socket = {.fd = (int)call->arguments[0], .events = sends ? POLLOUT : POLLIN};
    const struct duration timeout = socket_timeout(call, sends);
    if (!timeout.ns)
        return -EINTR;

    int domain = 0;
    socklen_t size = sizeof domain;
    SYSCALL(getsockopt, socket.fd, SOL_SOCKET, SO_DOMAIN, &domain, &size);
    const long timed_out =
        call->number == SYS_connect && domain != AF_UNIX ? -EINPROGRESS : -EAGAIN;
    const struct moment deadline = moment_after(start, timeout);
    for (;;) {
        long result = attempt_poll(frame, &socket, deadline);
        if (result > 0)
            result = attempt_unless_signalled(frame, call);
        else if (result == 0)
            return timed_out;
        if (result != STOPPED_AGAIN)
            return result;
        if (socket.revents && has_come(deadline, clock_now()))
            return timed_out;
    }
}

static long finish_by_kernel(const ucontext_t *frame)
{
    const signal_set mask = frame_mask(frame);
    const struct system_call restart = {.number = SYS_restart_syscall};
    long result = STOPPED_AGAIN;
    while (result == STOPPED_AGAIN)
        result = attempt(frame, &restart, &mask);
    return result;
}

/* The kernel's count leaves out the time for which the thread was stopped. */
static bool prepare_repeat(struct system_call *call, struct blocking_call blocking,
                           struct moment deadline)
{
    return blocking.resumption == RESUME_BY_REPEATING || set_timeout(call, blocking, deadline);
}

static struct moment counted_deadline(const struct system_call *call, struct blocking_call blocking,
                                      const struct interruption *interruption)
{
    if (blocking.resumption == RESUME_BY_REPEATING)
        return (struct moment){0};
    return moment_after(interruption->time, timeout_of(call, blocking));
}

static long finish_repeating(const ucontext_t *frame, struct system_call call,
                             struct blocking_call blocking, struct moment deadline)
{
    long result = STOPPED_AGAIN;
    while (result == STOPPED_AGAIN) {
        if (!prepare_repeat(&call, blocking, deadline))
            return -EINTR;
        result =
            blocking.mask ? attempt(frame, &call, NULL) : attempt_unless_signalled(frame, &call);
    }
    return result;
}

static long result_of(const ucontext_t *frame, const struct interruption *interruption)
{
    const struct system_call call = frame_failed_call(frame, &interruption->sighting);
    const struct blocking_call blocking = blocking_call_of(&call);
    switch (blocking.resumption) {
    case RESUME_BY_KERNEL:
        return finish_by_kernel(frame);
    case RESUME_SHORTENED:
        return finish_shortened(frame, call, start_of_call(frame, interruption));
    case RESUME_RECEIVING:
    case RESUME_SENDING:
        return finish_on_socket(frame, &call, blocking.resumption == RESUME_SENDING,
                                start_of_call(frame, interruption));
    default:
        return finish_repeating(frame, call, blocking,
                                counted_deadline(&call, blocking, interruption));
    }
}

static void finish_failed_call(ucontext_t *frame, const struct interruption *interruption)
{
    frame_finish_call(frame, result_of(frame, interruption));
    guard_join(frame);
}

/* Goes on until a part ends early for a reason other than a stop. */
static void finish_transfer(ucontext_t *frame, const struct interruption *interruption)
{
    const struct system_call call = frame_failed_call(frame, &interruption->sighting);
    size_t done = (size_t)frame_call_result(frame);
    for (struct transfer_part part; (part = transfer_after(&call, done)).size > 0;) {
        const size_t stops_before = stops_taken;
        const long result = socket_timeout(&part.call, part.sends).ns
                                ? finish_on_socket(frame, &part.call, part.sends, clock_now())
                                : attempt_unless_signalled(frame, &part.call);
        if (result == STOPPED_AGAIN)
            continue;
        done += result > 0 ? (size_t)result : 0;
        if (result <= 0 || ((size_t)result < part.size && stops_taken == stops_before))
            break;
    }
    frame_finish_call(frame, (long)done);
    guard_join(frame);
}

static void resume_transfer(ucontext_t *frame, const struct interruption *interruption)
{
    const struct system_call call = frame_failed_call(frame, &interruption->sighting);
    if (nested_call_is_at(frame_pc(frame)) ||
        !transfer_was_cut(&call, (size_t)frame_call_result(frame)))
        return;
    frame_remember_call(frame, &call);
    frame_continue_on_own_stack(frame, interruption, finish_transfer);
}

/* Whether the program's own instruction can make the call again. The code must tell which it is,
 * since the next pause may come before the thread can be seen asleep. */
static bool can_rewind(const ucontext_t *frame, struct blocking_call blocking)
{
    return (blocking.resumption == RESUME_BY_REPEATING ||
            blocking.resumption == RESUME_COUNTING_DOWN) &&
           !blocking.mask && frame_tells_call(frame) && !handler_is_due(frame, 0);
}

static void resume_failed_call(ucontext_t *frame, const struct interruption *interruption)
{
    struct system_call call = frame_failed_call(frame, &interruption->sighting);
    const struct blocking_call blocking = blocking_call_of(&call);
    frame_remember_call(frame, &call);

    /* A call that unblocks signals is how a program waits for one without a race. If the thread
     * was not seen asleep, its handler may have just run, and going on could be a hang. */
    const bool unblocks = blocking.mask && frame_mask(frame) & ~*blocking.mask;
    if (blocking.resumption == RESUME_NEVER ||
        (unblocks && !frame_matches(frame, &interruption->sighting)))
        frame_finish_call(frame, -EINTR);
    else if (can_rewind(frame, blocking) &&
             prepare_repeat(&call, blocking, counted_deadline(&call, blocking, interruption)))
        frame_repeat_call(frame, call.number);
    else
        frame_continue_on_own_stack(frame, interruption, finish_failed_call);
}

/* Our SA_RESTART must not speak for a signal that came while the thread was stopped. */
static void interrupt_repeated_call(ucontext_t *frame, const struct interruption *interruption)
{
    (void)interruption;
    if (run_due_handler(frame, SA_RESTART))
        frame_cancel_repeat(frame);
    guard_join(frame);
}

void interrupted_call_resume(ucontext_t *frame, const struct interruption *interruption)
{
    const struct call_sighting *const sighting = &interruption->sighting;
    struct attempt *const outer = attempt_under(frame);
    stops_taken++;
    if (outer) {
        /* Arms an SS_AUTODISARM stack again, as sigreturn would. */
        if (frame->uc_stack.ss_flags < 0)
            SYSCALL(sigaltstack, &frame->uc_stack, NULL);
        __builtin_longjmp(outer->jump_buffer, 1);
    }
    if (frame_call_failed(frame))
        resume_failed_call(frame, interruption);
    else if (frame_call_result(frame) > 0 && frame_call_returned(frame))
        resume_transfer(frame, interruption);
    else if (frame_call_will_repeat(frame, sighting) && call_heeds_sa_restart(&sighting->call) &&
             handler_is_due(frame, SA_RESTART))
        frame_continue_on_own_stack(frame, interruption, interrupt_repeated_call);
}
