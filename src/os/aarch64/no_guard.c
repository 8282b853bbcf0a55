/* The guard needs Syscall User Dispatch, and a flag that steps a thread over one instruction. Linux
 * gives a process neither here. So the survey always finds an obstacle, and no watch begins. */
#include "base/fatal.h"
#include "os/dispatch.h"
#include "os/guarded_thread.h"

#include <errno.h>

int dispatch_check_support(void)
{
    return ENOSYS;
}

void guard_join(ucontext_t *frame)
{
    (void)frame;
}

static _Noreturn void only_in_a_watch(void)
{
    fatal("a watch began with no guard");
}

void guard_on_signal(int signal, siginfo_t *info, void *frame)
{
    (void)signal, (void)info, (void)frame;
    only_in_a_watch();
}

void dispatch_restorer(void)
{
    only_in_a_watch();
}

void frame_enter_handler(ucontext_t *frame, int signal, const struct signal_action *action,
                         signal_set mask)
{
    (void)frame, (void)signal, (void)action, (void)mask;
    only_in_a_watch();
}
