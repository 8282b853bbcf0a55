#include "os/guarded_thread.h"

#include "os/arch.h"
#include "os/blocking_calls.h"
#include "os/dispatch.h"
#include "os/guard_services.h"
#include "os/interrupted_call.h"
#include "os/stop_signal.h"

#include <time.h>

static THREAD_LOCAL struct {
    struct seat *seat; /* NULL unless the thread is under the guard */
    stack_t program_stack;
    struct served_thread served;
} self;

static bool take_pending(int signal, siginfo_t *info)
{
    const signal_set set = signal_bit(signal);
    const struct timespec no_wait = {0};
    return SYSCALL(rt_sigtimedwait, &set, info, &no_wait, sizeof set) > 0;
}

/* One of glibc's may be ahead of it in the queue, and then goes behind. */
static void discard_stop_signal(void)
{
    siginfo_t first = {0};
    for (int tries = 0; tries < 2 && take_pending(STOP_SIGNAL, &first) && !is_stop_signal(&first);
         tries++)
        signal_put_back(&first);
}

/* Returns whether `cause`, the signal that brought the thread here if any did, is only a recall.
 * One that is still on its way must not interrupt the program later. */
static bool stand_down(struct seat *seat, const siginfo_t *cause)
{
    signals_block_as_stand_in();
    const enum recall recall = seat ? seat_leave(seat) : NOT_RECALLED;
    guard_lower();
    const bool is_stop = cause && is_stop_signal(cause);
    const bool is_urgent =
        recall == RECALLED_URGENTLY && cause && cause->si_signo == SIGSEGV && !is_fault(cause);
    if (recall != NOT_RECALLED && !is_stop)
        discard_stop_signal();
    if (recall == RECALLED_URGENTLY && !is_urgent)
        take_pending(SIGSEGV, &(siginfo_t){0});
    return is_stop || is_urgent;
}

/* One of the guard's signals that is pending already would come out of hiding. */
static bool can_join(const ucontext_t *frame)
{
    signal_set pending = 0;
    SYSCALL(rt_sigpending, &pending, sizeof pending);
    return !(pending & GUARD_SIGNALS) && !(frame_mask(frame) & signal_bit(STOP_SIGNAL));
}

void guard_join(ucontext_t *frame)
{
    if (self.seat || guard_is_down())
        return;
    struct seat *const seat = guard_is_up() ? seat_take() : NULL;
    if (!guard_is_up() || !can_join(frame) || dispatch_turn_on() != 0) {
        stand_down(seat, NULL);
        return;
    }
    self.seat = seat;
    self.served = (struct served_thread){.hidden = frame_mask(frame) & GUARD_SIGNALS};
    frame_set_mask(frame, frame_mask(frame) & ~GUARD_SIGNALS);

    /* Returning from the handler installs the frame's stack, unless it runs on the old one. */
    self.program_stack = frame->uc_stack;
    disable_alternate_stack();
    const struct range stack = seat_stack(seat);
    frame->uc_stack = (stack_t){(void *)stack.start, STACK_DISARMS, range_length(stack)};
    dispatch_resume(frame);
}

/* Makes the frame what it would have been with no guard. Returns the call that the thread is in. */
static struct call_sighting restore_frame(ucontext_t *frame)
{
    frame_set_mask(frame, frame_mask(frame) | self.served.hidden);
    frame->uc_stack = self.program_stack;
    if (self.served.stepped_address)
        frame_set_stepping(frame, false);
    const uintptr_t pc = dispatch_leave_stub(frame);
    if (!pc)
        return (struct call_sighting){0};
    return (struct call_sighting){self.served.passed_call, frame_sp(frame), pc,
                                  self.served.passed_at, 0};
}

/* A call such as sigsuspend has a mask of its own, and the frame has the one that comes back. */
static signal_set mask_in_force(const ucontext_t *frame, const struct call_sighting *sighting)
{
    const struct nested_call *const nested = frame_nested_call(frame);
    if (!frame_call_failed(frame) || (!nested && !sighting->pc))
        return frame_mask(frame);
    const signal_set *const own = blocking_call_of(nested ? &nested->call : &sighting->call).mask;
    return own ? *own : frame_mask(frame);
}

/* From guard_on_signal to go_on, which runs on another stack. */
static THREAD_LOCAL struct call_sighting interrupted;

static void go_on(int signal, siginfo_t *info, void *frame)
{
    (void)signal, (void)info;
    struct interruption interruption = interruption_of(frame);
    interruption.sighting = interrupted;
    interruption.sighting.sleeps = interruption.sleeps;
    interrupted_call_resume(frame, &interruption);
}

static const struct signal_action going_on = {
    .handler = (void *)go_on, .flags = SA_ONSTACK, .restorer = (void *)dispatch_restorer};

void guard_on_signal(int signal, siginfo_t *info, void *frame)
{
    dispatch_suspend();
    const enum service service = self.seat ? serve(&self.served, info, frame) : SERVICE_NOT_ASKED;
    if (service == SERVICE_DONE) {
        dispatch_resume(frame);
        return;
    }

    struct seat *const seat = self.seat;
    self.seat = NULL;
    interrupted = (struct call_sighting){0};
    if (seat) {
        dispatch_turn_off();
        interrupted = restore_frame(frame);
    }
    const bool is_recall = stand_down(seat, info);

    /* The instruction runs again with no guard, so a real fault is the kernel's own to deliver. */
    if (service == SERVICE_REFUSED || is_fault(info))
        return;
    if (!is_recall)
        signal_hand_over(frame, info, mask_in_force(frame, &interrupted));
    signal_enter(frame, signal, &going_on, stand_in_mask() | frame_mask(frame));
}
