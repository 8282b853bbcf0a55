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

/* A thread that was recalled on its way out must not take that signal for a pause's, later. One of
 * glibc's may be ahead of it in the queue. */
static void discard_recall(void)
{
    const signal_set set = signal_bit(STOP_SIGNAL);
    const struct timespec no_wait = {0};
    siginfo_t first = {0};
    if (SYSCALL(rt_sigtimedwait, &set, &first, &no_wait, sizeof set) < 0 || is_stop_signal(&first))
        return;
    signal_put_back(&first);
    if (SYSCALL(rt_sigtimedwait, &set, &first, &no_wait, sizeof set) > 0 && !is_stop_signal(&first))
        signal_put_back(&first);
}

static void stand_down(struct seat *seat, bool took_recall)
{
    const bool is_recalled = seat && seat_leave(seat);
    guard_lower();
    if (is_recalled && !took_recall)
        discard_recall();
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
        stand_down(seat, false);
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
    stand_down(seat, is_stop_signal(info));

    /* The instruction runs again with no guard, so a real fault is the kernel's own to deliver. */
    if (service == SERVICE_REFUSED || is_fault(info))
        return;
    if (!is_stop_signal(info))
        signal_hand_over(frame, info, mask_in_force(frame, &interrupted));
    signal_enter(frame, signal, &going_on, stand_in_mask());
}
