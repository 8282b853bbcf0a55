/* The system call that a signal has interrupted. The kernel leaves its number in the frame, and
 * puts the result in the place of its first argument. */
#include "os/aarch64/first_argument.h"
#include "os/shared_stub.h"
#include "os/signal_frame.h"
#include "os/vm.h"

#include <string.h>
#include <sys/resource.h>
#include <time.h>

#define SVC UINT32_C(0xd4000001)

/* Marks in uc_flags. The kernel clears that and uc_link, and reads neither. */
enum {
    RESULT_IS_FINAL = 1,
    CALL_IS_REMEMBERED = 2, /* with its first argument in uc_link */
    CALL_IS_UNKNOWN = 4,
};

/* A call keeps every register but X0, so none can carry a mark past the end of the handler. */
static THREAD_LOCAL struct {
    uintptr_t pc;
    uintptr_t sp;
    long result;
    long sleeps;
} last_finished;

static long call_number(const ucontext_t *frame)
{
    return (int)frame->uc_mcontext.regs[8];
}

static long sleeps_so_far(void)
{
    struct rusage usage = {0};
    SYSCALL(getrusage, RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

void frame_finish_call(ucontext_t *frame, long result)
{
    frame->uc_mcontext.regs[0] = (uint64_t)result;
    frame->uc_flags |= RESULT_IS_FINAL;
    last_finished.pc = frame_pc(frame);
    last_finished.sp = frame_sp(frame);
    last_finished.result = result;
    last_finished.sleeps = sleeps_so_far();
}

/* A thread that has slept since is in another call. */
void frame_recognise(ucontext_t *frame)
{
    if (last_finished.pc == frame_pc(frame) && last_finished.sp == frame_sp(frame) &&
        last_finished.result == frame_call_result(frame) && last_finished.sleeps == sleeps_so_far())
        frame_finish_call(frame, last_finished.result);
    else
        last_finished.pc = 0;
}

/* The signal may have come at the start of a mapping, or in code that cannot be read. */
bool frame_call_returned(const ucontext_t *frame)
{
    const uint32_t *const previous = (const uint32_t *)frame_pc(frame) - 1;
    return !(frame->uc_flags & RESULT_IS_FINAL) &&
           vm_probe(align_down((uintptr_t)previous, sizeof(uint64_t))) && *previous == SVC;
}

struct system_call frame_call(const ucontext_t *frame, long number)
{
    struct system_call call = {.number = number};
    memcpy(call.arguments, frame->uc_mcontext.regs, sizeof call.arguments);
    return call;
}

bool frame_agrees_with(const ucontext_t *frame, const struct system_call *call)
{
    struct system_call own = frame_call(frame, call_number(frame));
    own.arguments[0] = call->arguments[0];
    return memcmp(&own, call, sizeof own) == 0;
}

static bool is_where_sighted(const ucontext_t *frame, const struct call_sighting *sighting,
                             uintptr_t end_of_call)
{
    return sighting->pc == end_of_call && sighting->sp == frame_sp(frame) &&
           frame_agrees_with(frame, &sighting->call);
}

bool frame_matches(const ucontext_t *frame, const struct call_sighting *sighting)
{
    return is_where_sighted(frame, sighting, frame_pc(frame));
}

bool frame_call_will_repeat(const ucontext_t *frame, const struct call_sighting *sighting)
{
    return is_where_sighted(frame, sighting, frame_pc(frame) + SYSCALL_LENGTH) &&
           frame_call_result(frame) == sighting->call.arguments[0];
}

bool frame_tells_call(const ucontext_t *frame)
{
    return find_first_argument(frame, &(long){0});
}

void frame_remember_call(ucontext_t *frame, const struct system_call *call)
{
    frame->uc_flags |= call->number == UNKNOWN_CALL ? CALL_IS_UNKNOWN : CALL_IS_REMEMBERED;
    frame->uc_link = (ucontext_t *)call->arguments[0];
}

/* restart_syscall finishes these, and needs no argument. */
static bool is_relative_sleep(const struct system_call *call)
{
    return call->number == SYS_nanosleep || call->number == SYS_restart_syscall ||
           (call->number == SYS_clock_nanosleep && !(call->arguments[1] & TIMER_ABSTIME));
}

/* A thread may have gone on from the call that was seen to one that differs only in its first
 * argument. So a sighting is not enough for one that could then move data to or from the wrong
 * place. */
static bool only_waits(long number)
{
    return number == SYS_futex || number == SYS_ppoll || number == SYS_pselect6 ||
           number == SYS_epoll_pwait || number == SYS_epoll_pwait2 ||
           number == SYS_clock_nanosleep || number == SYS_rt_sigsuspend ||
           number == SYS_rt_sigtimedwait;
}

struct system_call frame_failed_call(const ucontext_t *frame, const struct call_sighting *sighting)
{
    struct system_call call = frame_call(frame, call_number(frame));
    if (frame->uc_flags & CALL_IS_UNKNOWN)
        return frame_call(frame, UNKNOWN_CALL);
    if (frame->uc_flags & CALL_IS_REMEMBERED) {
        call.arguments[0] = (long)frame->uc_link;
        return call;
    }
    if (find_first_argument(frame, &call.arguments[0]) || is_relative_sleep(&call))
        return call;
    const struct system_call *const announced = shared_stub_call(frame);
    if (announced)
        return *announced;
    return only_waits(call.number) && frame_matches(frame, sighting)
               ? sighting->call
               : frame_call(frame, UNKNOWN_CALL);
}

void frame_repeat_call(ucontext_t *frame, long number)
{
    frame->uc_mcontext.regs[0] = (uintptr_t)frame->uc_link;
    frame->uc_mcontext.regs[8] = (uint64_t)number;
    frame_set_pc(frame, frame_pc(frame) - SYSCALL_LENGTH);
}
