#include "os/interrupted_call.h"

#include "base/bits.h"
#include "base/list.h"
#include "os/arch.h"
#include "os/blocking_calls.h"
#include "os/process.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>

/* A result that no call has. */
#define STOPPED_AGAIN LONG_MIN

enum {
    NS_PER_SECOND = 1000000000
};

/* A call that the handler makes for the program. The next stop signal jumps back here instead of
 * returning, since sigreturn makes the kernel forget the deadline of a sleep. */
struct attempt {
    struct nested_call nested;
    const ucontext_t *frame;
    void *jump_buffer[5];
};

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

size_t sleeps_until_interrupted(const ucontext_t *frame)
{
    struct rusage usage = {0};
    if (frame_call_failed(frame))
        SYSCALL(getrusage, RUSAGE_THREAD, &usage);
    return (size_t)usage.ru_nvcsw;
}

/* `mask` is NULL for a call that sets a mask of its own. */
static NOINLINE long attempt(const ucontext_t *frame, const struct system_call *call,
                             const signal_set *mask)
{
    struct attempt attempt = {.nested = {*call, mask}, .frame = frame};
    if (__builtin_setjmp(attempt.jump_buffer))
        return STOPPED_AGAIN;
    const long result = nested_call_make(&attempt.nested);
    const signal_set all = ALL_SIGNALS;
    SYSCALL(rt_sigprocmask, SIG_SETMASK, &all, NULL, sizeof all);
    return result;
}

static struct timespec time_until(struct moment deadline)
{
    const int64_t left = time_between(clock_now(), deadline).ns;
    return left > 0 ? (struct timespec){left / NS_PER_SECOND, left % NS_PER_SECOND}
                    : (struct timespec){0};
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
        struct signal_action action = {0};
        SYSCALL(rt_sigaction, lowest_bit(pending) + 1, NULL, &action, sizeof pending);
        if (action.handler != (void *)SIG_DFL && action.handler != (void *)SIG_IGN &&
            !(action.flags & unless_flag))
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

static struct moment deadline_after(const struct call_sighting *sighting, struct timespec timeout)
{
    const struct moment start = sighting->asleep_since.ns ? sighting->asleep_since : clock_now();
    const int64_t seconds = timeout.tv_sec < UINT32_MAX ? timeout.tv_sec : UINT32_MAX;
    return moment_after(start, (struct duration){seconds * NS_PER_SECOND + timeout.tv_nsec});
}

static struct timespec timeout_of(const struct system_call *call, struct blocking_call blocking)
{
    const long argument = call->arguments[blocking.timeout_index];
    if (blocking.resumption == RESUME_WITH_TIMESPEC)
        return *(const struct timespec *)argument;
    return (struct timespec){(int)argument / 1000, (int)argument % 1000 * 1000000L};
}

static long finish_timed(const ucontext_t *frame, struct system_call call,
                         struct blocking_call blocking, const struct call_sighting *sighting)
{
    const struct moment deadline = deadline_after(sighting, timeout_of(&call, blocking));
    long result;
    do {
        const struct timespec left = time_until(deadline);
        call.arguments[blocking.timeout_index] =
            blocking.resumption == RESUME_WITH_TIMESPEC
                ? (long)&left
                : left.tv_sec * 1000 + (left.tv_nsec + 999999) / 1000000;
        result =
            blocking.mask ? attempt(frame, &call, NULL) : attempt_unless_signalled(frame, &call);
    } while (result == STOPPED_AGAIN);
    return result;
}

/* Without a timeout the kernel repeats the call itself, so an EINTR is the program's. */
static long finish_on_socket(const ucontext_t *frame, const struct system_call *call, bool sends,
                             const struct call_sighting *sighting)
{
    struct pollfd socket = {.fd = (int)call->arguments[0], .events = sends ? POLLOUT : POLLIN};
    struct timeval timeout = {0};
    socklen_t size = sizeof timeout;
    SYSCALL(getsockopt, socket.fd, SOL_SOCKET, sends ? SO_SNDTIMEO : SO_RCVTIMEO, &timeout, &size);
    if (!timeout.tv_sec && !timeout.tv_usec)
        return -EINTR;

    int domain = 0;
    size = sizeof domain;
    SYSCALL(getsockopt, socket.fd, SOL_SOCKET, SO_DOMAIN, &domain, &size);
    const long timed_out =
        call->number == SYS_connect && domain != AF_UNIX ? -EINPROGRESS : -EAGAIN;
    const struct moment deadline =
        deadline_after(sighting, (struct timespec){timeout.tv_sec, timeout.tv_usec * 1000});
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

static long finish_unchanged(const ucontext_t *frame, const struct system_call *call,
                             const signal_set *mask)
{
    long result;
    do
        result = attempt(frame, call, mask);
    while (result == STOPPED_AGAIN);
    return result;
}

static void finish_failed_call(ucontext_t *frame, const struct call_sighting *sighting)
{
    const struct system_call call = frame_failed_call(frame, sighting);
    const struct blocking_call blocking = blocking_call_of(&call);
    const signal_set mask = frame_mask(frame);
    long result = -EINTR;
    switch (blocking.resumption) {
    case RESUME_NEVER:
        break;
    case RESUME_BY_REPEATING:
        if (blocking.mask) {
            result = finish_unchanged(frame, &call, NULL);
        } else if (!run_due_handler(frame, 0)) {
            frame_repeat_call(frame, call.number);
            return;
        }
        break;
    case RESUME_BY_KERNEL:
        result =
            finish_unchanged(frame, &(struct system_call){.number = SYS_restart_syscall}, &mask);
        break;
    case RESUME_WITH_MILLISECONDS:
    case RESUME_WITH_TIMESPEC:
        result = finish_timed(frame, call, blocking, sighting);
        break;
    case RESUME_RECEIVING:
    case RESUME_SENDING:
        result = finish_on_socket(frame, &call, blocking.resumption == RESUME_SENDING, sighting);
        break;
    }
    frame_finish_call(frame, result);
}

static void resume_failed_call(ucontext_t *frame, const struct call_sighting *sighting)
{
    const struct system_call call = frame_failed_call(frame, sighting);
    const struct blocking_call blocking = blocking_call_of(&call);

    /* A call that unblocks signals is how a program waits for one without a race. If the thread
     * was not seen asleep, its handler may have just run, and going on could be a hang. */
    const bool unblocks = blocking.mask && frame_mask(frame) & ~*blocking.mask;
    if (blocking.resumption == RESUME_NEVER || (unblocks && !frame_matches(frame, sighting)))
        frame_finish_call(frame, -EINTR);
    else if (blocking.resumption == RESUME_BY_REPEATING && !blocking.mask &&
             !handler_is_due(frame, 0))
        frame_repeat_call(frame, call.number);
    else
        frame_continue_on_own_stack(frame, sighting, finish_failed_call);
}

/* Our SA_RESTART must not speak for a signal that came while the thread was stopped. */
static void interrupt_repeated_call(ucontext_t *frame, const struct call_sighting *sighting)
{
    (void)sighting;
    if (run_due_handler(frame, SA_RESTART))
        frame_cancel_repeat(frame);
}

void interrupted_call_resume(ucontext_t *frame, const struct call_sighting *sighting)
{
    struct attempt *const outer = attempt_under(frame);
    if (outer) {
        /* Arms an SS_AUTODISARM stack again, as sigreturn would. */
        if (frame->uc_stack.ss_flags < 0)
            SYSCALL(sigaltstack, &frame->uc_stack, NULL);
        __builtin_longjmp(outer->jump_buffer, 1);
    }
    if (frame_call_failed(frame))
        resume_failed_call(frame, sighting);
    else if (frame_call_will_repeat(frame, sighting) && call_heeds_sa_restart(&sighting->call) &&
             handler_is_due(frame, SA_RESTART))
        frame_continue_on_own_stack(frame, sighting, interrupt_repeated_call);
}
