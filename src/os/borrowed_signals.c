#include "os/borrowed_signals.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/dispatch.h"
#include "os/process.h"
#include "os/program_signals.h"

enum {
    HAS_RESTORER = 0x04000000, /* SA_RESTORER, which glibc does not name */
};

/* These outlast the watch: a thread may have entered the stand-in just before it ended. */
static struct signal_action actions[LAST_SIGNAL + 1];
static signal_set borrowed;
static _Atomic signal_set ignored;

static void set_action(int signal, const struct signal_action *action)
{
    SYSCALL(rt_sigaction, signal, action, NULL, sizeof action->mask);
}

signal_set signals_ignored(void)
{
    const signal_set by_default =
        signal_bit(SIGCHLD) | signal_bit(SIGCONT) | signal_bit(SIGURG) | signal_bit(SIGWINCH);
    signal_set set = 0;
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        const struct signal_action action = action_of(signal);
        if (action.handler == (void *)SIG_IGN ||
            (!has_handler(&action) && by_default & signal_bit(signal)))
            set |= signal_bit(signal);
    }
    return set & ~GUARD_SIGNALS;
}

signal_set stand_in_mask(void)
{
    return ~ignored;
}

signal_set signals_block_as_stand_in(void)
{
    const signal_set blocked = stand_in_mask();
    signal_set old = 0;
    SYSCALL(rt_sigprocmask, SIG_BLOCK, &blocked, &old, sizeof blocked);
    return old;
}

void signals_expect_handler(void)
{
    ignored = 0;
}

/* The guard's own signals must not use up a handler that is for one time only. */
static unsigned long flags_to_keep(int signal, const struct signal_action *action)
{
    if (!has_handler(action))
        return SA_RESTART;
    return GUARD_SIGNALS & signal_bit(signal) ? action->flags & ~SA_RESETHAND : action->flags;
}

/* The other flags stay, so that the kernel restarts calls and reports children as before. */
void signals_borrow(stand_in *handler)
{
    borrowed = 0;
    ignored = signals_ignored();
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        actions[signal] = action_of(signal);
        const struct signal_action *const action = &actions[signal];
        if (!has_handler(action) && !(GUARD_SIGNALS & signal_bit(signal)))
            continue;
        set_action(signal, &(struct signal_action){
                               .handler = (void *)handler,
                               .flags = flags_to_keep(signal, action) | SA_SIGINFO | SA_ONSTACK |
                                        HAS_RESTORER,
                               .restorer = (void *)dispatch_restorer,
                               .mask = stand_in_mask(),
                           });
        borrowed |= signal_bit(signal);
    }
}

static void reset_to_default(int signal)
{
    struct signal_action action = actions[signal];
    action.handler = (void *)SIG_DFL;
    set_action(signal, &action);
}

/* SA_RESETHAND may have taken the stand-in away. */
void signals_give_back(void)
{
    for (signal_set left = borrowed; left; left &= left - 1) {
        const int signal = (int)lowest_bit(left) + 1;
        if (actions[signal].flags & SA_RESETHAND && action_of(signal).handler == (void *)SIG_DFL)
            reset_to_default(signal);
        else
            set_action(signal, &actions[signal]);
    }
}

void signal_enter(ucontext_t *frame, int signal, const struct signal_action *action,
                  signal_set mask)
{
    const struct range alternate = frame_alternate_stack(frame);
    const bool disarms = frame->uc_stack.ss_flags & STACK_DISARMS;
    const bool switches = action->flags & SA_ONSTACK && range_length(alternate) > 0 &&
                          (disarms || !range_holds(alternate, frame_sp(frame)));
    if (!disarms)
        SYSCALL(sigaltstack, &frame->uc_stack, NULL);
    const uintptr_t top = switches ? alternate.end : frame_sp(frame) - RED_ZONE;
    const signal_set itself = action->flags & SA_NODEFER ? 0 : signal_bit(signal);
    frame_enter_handler(frame_move_below(frame, top), signal, action, mask | action->mask | itself);
}

/* Given a thread's id, rt_sigqueueinfo signals its process, and accepts any origin from it. */
void signal_put_back(const siginfo_t *info)
{
    if (info->si_code == SI_TKILL || info->si_code > 0)
        SYSCALL(rt_tgsigqueueinfo, process_id(), thread_id(), info->si_signo, info);
    else
        SYSCALL(rt_sigqueueinfo, thread_id(), info->si_signo, info);
}

void signal_hand_over(ucontext_t *frame, const siginfo_t *info, signal_set mask)
{
    const int signal = info->si_signo;
    const struct signal_action *const action = &actions[signal];
    const bool is_guards = GUARD_SIGNALS & signal_bit(signal);
    if (has_handler(action) && !(is_guards && mask & signal_bit(signal))) {
        if (is_guards && action->flags & SA_RESETHAND)
            reset_to_default(signal);
        signal_enter(frame, signal, action, mask);
    }
    /* A breakpoint, or a seccomp filter's trap, kills a thread that does not take it. */
    if (info->si_code > 0) {
        reset_to_default(signal);
        frame_set_mask(frame, frame_mask(frame) & ~signal_bit(signal));
    }
    signal_put_back(info);
}
