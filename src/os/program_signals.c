#include "os/program_signals.h"

#include "os/arch.h"
#include "os/signal_frame.h"

#include <signal.h>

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
