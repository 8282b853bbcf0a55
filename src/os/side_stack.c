#include "os/side_stack.h"

#include "os/arch.h"
#include "os/sandbox.h"
#include "os/vm.h"

#include <signal.h>

#define STACK_SIZE (256 * KIB)

static void set_signal_mask(const uint64_t *mask, uint64_t *previous)
{
    SYSCALL(rt_sigprocmask, SIG_SETMASK, mask, previous, sizeof *mask);
}

void call_on_side_stack(void (*function)(size_t), size_t argument)
{
    void *const memory = vm_map(STACK_SIZE, 0);
    if (!memory)
        return;
    const struct range stack = range_at(memory, STACK_SIZE);

    /* A collector's or a profiler's signal handler must not find the thread on a strange stack. */
    const uint64_t all_signals = UINT64_MAX;
    uint64_t saved_mask = 0;
    const bool masks = sandbox_enter();
    if (masks)
        set_signal_mask(&all_signals, &saved_mask);
    call_with_stack(function, argument, stack.end);
    if (masks) {
        set_signal_mask(&saved_mask, NULL);
        sandbox_leave();
    }
    vm_unmap(stack);
}
