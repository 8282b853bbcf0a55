#include "os/program_signals.h"

#include "os/arch.h"

#include <signal.h>

struct signal_action action_of(int signal)
{
    struct signal_action action = {0};
    SYSCALL(rt_sigaction, signal, NULL, &action, sizeof action.mask);
    return action;
}

bool has_handler(const struct signal_action *action)
{
    return action->handler != (void *)SIG_DFL && action->handler != (void *)SIG_IGN;
}

bool may_be_in_signal_handler(void)
{
    signal_set blocked = 0;
    SYSCALL(rt_sigprocmask, SIG_BLOCK, NULL, &blocked, sizeof blocked);
    return blocked != 0;
}

void catch_signal(int number, void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART | SA_ONSTACK};
    sigaction(number, &action, NULL);
}

signal_set defer_program_signals(void)
{
    const signal_set faults = signal_bit(SIGSEGV) | signal_bit(SIGBUS) | signal_bit(SIGSYS) |
                              signal_bit(SIGILL) | signal_bit(SIGFPE) | signal_bit(SIGTRAP);
    signal_set wanted = 0;
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        const struct signal_action action = action_of(signal);
        wanted |= has_handler(&action) ? signal_bit(signal) : 0;
    }
    wanted &= ~(faults | signal_bit(__SIGRTMIN) | signal_bit(__SIGRTMIN + 1));
    signal_set before = wanted;
    if (wanted)
        SYSCALL(rt_sigprocmask, SIG_BLOCK, &wanted, &before, sizeof wanted);
    return wanted & ~before;
}

void admit_program_signals(signal_set deferred)
{
    if (deferred)
        SYSCALL(rt_sigprocmask, SIG_UNBLOCK, &deferred, NULL, sizeof deferred);
}
