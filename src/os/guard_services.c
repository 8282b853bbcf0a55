#include "os/guard_services.h"

#include "os/arch.h"
#include "os/call_memory.h"
#include "os/dispatch.h"
#include "os/fragile_calls.h"
#include "os/guard.h"
#include "os/process.h"
#include "os/stop_signal.h"
#include "os/tripwires.h"

/* What each costs the thread, most of it in the kernel, where no clock of ours can see. */
#define CALL_COST ((struct duration){2500})
#define FAULT_COST ((struct duration){6000})
#define STEP_COST ((struct duration){10000})

static uint16_t current_node(void)
{
    unsigned node = 0;
    SYSCALL(getcpu, NULL, &node);
    return (uint16_t)node;
}

/* An instruction that pushes the flags would keep ours. */
static bool can_step(const ucontext_t *frame, uintptr_t address)
{
    const struct range near_stack = {frame_sp(frame) - RED_ZONE, frame_sp(frame) + RED_ZONE};
    return !frame_is_stepping(frame) && !range_holds(near_stack, address);
}

/* A real fault within a tripwire that is open comes back until the allowance is spent. */
static bool take_fault(struct served_thread *thread, uintptr_t address, ucontext_t *frame)
{
    const struct fault fault = {
        .address = address,
        .pc = frame_pc(frame),
        .time = clock_now(),
        .thread = thread_id(),
        .node = current_node(),
        .is_write = frame_fault_is_write(frame),
    };
    const enum trip trip = tripwires_trip(fault, can_step(frame, address));
    if (trip == TRIP_TO_STEP) {
        thread->stepped_address = address;
        frame_set_stepping(frame, true);
    }
    return trip != TRIP_NOT_OURS && guard_charge(FAULT_COST);
}

static bool end_step(struct served_thread *thread, ucontext_t *frame)
{
    frame_set_stepping(frame, false);
    tripwires_rearm(thread->stepped_address);
    thread->stepped_address = 0;
    return guard_charge(STEP_COST);
}

static bool work_out_mask(const struct system_call *call, signal_set *mask)
{
    const long how = (int)call->arguments[0];
    const void *const given = (const void *)call->arguments[1];
    signal_set set = 0;
    if (!given)
        return true;
    if (!copy_from_program(&set, range_at(given, sizeof set)))
        return false;
    *mask = how == SIG_BLOCK ? *mask | set : how == SIG_UNBLOCK ? *mask & ~set : set;
    return how == SIG_BLOCK || how == SIG_UNBLOCK || how == SIG_SETMASK;
}

/* Calls that would fail are left to the kernel. So is blocking the recall. */
static bool change_mask(struct served_thread *thread, const struct system_call *call,
                        ucontext_t *frame)
{
    const signal_set old = frame_mask(frame) | thread->hidden;
    signal_set mask = old;
    if (call->arguments[3] != sizeof mask || !work_out_mask(call, &mask) ||
        mask & signal_bit(STOP_SIGNAL))
        return false;

    signal_set *const result = (signal_set *)call->arguments[2];
    if (result) {
        /* The kernel writes there first, since it can do so without a fault. */
        tripwires_spare(range_at(result, sizeof *result));
        if (SYSCALL(rt_sigprocmask, SIG_BLOCK, NULL, result, sizeof *result) != 0)
            return false;
        *result = old;
    }
    thread->hidden = mask & GUARD_SIGNALS;
    frame_set_mask(frame, mask & ~GUARD_SIGNALS);
    frame_finish_call(frame, 0);
    return true;
}

static bool pass(struct served_thread *thread, const struct system_call *call, ucontext_t *frame)
{
    if (call_is_fragile(call) || !spare_call(call))
        return false;
    thread->passed_call = *call;
    thread->passed_at = clock_now();
    dispatch_pass(frame);
    return true;
}

static bool take_call(struct served_thread *thread, const siginfo_t *info, ucontext_t *frame)
{
    const struct system_call call = dispatched_call(info, frame);
    if (guard_charge(CALL_COST) &&
        (call.number == SYS_rt_sigprocmask ? change_mask : pass)(thread, &call, frame))
        return true;
    if (call.number == SYS_rt_sigaction && call.arguments[1])
        signals_expect_handler();
    frame_repeat_call(frame, frame_call_result(frame)); /* which still holds its number */
    return false;
}

static enum service service_of(bool is_done)
{
    return is_done ? SERVICE_DONE : SERVICE_REFUSED;
}

enum service serve(struct served_thread *thread, const siginfo_t *info, ucontext_t *frame)
{
    if (is_dispatched_call(info))
        return service_of(take_call(thread, info, frame));
    if (is_fault(info))
        return service_of(info->si_code == SEGV_ACCERR &&
                          take_fault(thread, (uintptr_t)info->si_addr, frame));
    /* Not only TRAP_TRACE: a hypervisor may lose the register that tells a step from a breakpoint.
     */
    if (info->si_signo == SIGTRAP && info->si_code > 0 && thread->stepped_address)
        return service_of(end_step(thread, frame));
    return SERVICE_NOT_ASKED;
}
