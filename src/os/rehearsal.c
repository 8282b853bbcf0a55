#include "os/rehearsal.h"

#include "os/arch.h"
#include "os/cancel_stub.h"
#include "os/process.h"
#include "os/stop_signal.h"

#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/select.h>

static struct call_glimpse latest;

static void take_glimpse(const ucontext_t *frame)
{
    if (!frame_call_failed(frame) || frame_tells_call(frame))
        return;
    latest.pc = frame_pc(frame);
    memcpy(latest.stack, (const void *)frame_sp(frame), sizeof latest.stack);
}

/* Either call lets a pending signal in, and fails for it even with no time to wait. glibc's full
 * set leaves out the stop signal. */
static struct call_glimpse glimpse_of(long number)
{
    const signal_set blocked = signal_bit(STOP_SIGNAL);
    const struct timespec no_wait = {0};
    signal_set saved = 0;
    sigset_t others;
    sigfillset(&others);

    latest = (struct call_glimpse){.number = number};
    SYSCALL(rt_sigprocmask, SIG_BLOCK, &blocked, &saved, sizeof saved);
    stop_signal_send(thread_id());
    stop_signal_observe(take_glimpse);
    if (number == SYS_ppoll)
        ppoll(NULL, 0, &no_wait, &others);
    else
        pselect(0, NULL, NULL, NULL, &no_wait, &others);
    stop_signal_observe(NULL);
    SYSCALL(rt_sigprocmask, SIG_SETMASK, &saved, NULL, sizeof saved);
    return latest;
}

static void rehearse_in_state(int cancel_state)
{
    int saved;
    pthread_setcancelstate(cancel_state, &saved);
    const struct call_glimpse first = glimpse_of(SYS_ppoll);
    if (first.pc) {
        const struct call_glimpse second = glimpse_of(SYS_pselect6);
        cancel_stub_learn(&first, &second);
    }
    pthread_setcancelstate(saved, NULL);
}

void rehearse_cancellable_calls(void)
{
    rehearse_in_state(PTHREAD_CANCEL_ENABLE);
    rehearse_in_state(PTHREAD_CANCEL_DISABLE);
}
