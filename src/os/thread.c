#include "os/thread.h"

#include "os/arch.h"
#include "os/process.h"

#include <errno.h>
#include <limits.h>
#include <linux/close_range.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>

/* A thread inherits its creator's policy, and our work must not run ahead of the program's. */
static void drop_real_time_priority(void)
{
    const long policy = SYSCALL(sched_getscheduler, 0);
    const struct sched_param normal = {0};
    if (policy == SCHED_FIFO || policy == SCHED_RR)
        SYSCALL(sched_setscheduler, 0, SCHED_OTHER, &normal);
}

static void *run(void *argument)
{
    struct quiet_thread *const thread = argument;
    thread->id = thread_id();
    SYSCALL(prctl, PR_SET_NAME, "hotheap");
    drop_real_time_priority();
    thread->body();
    return NULL;
}

static int create(struct quiet_thread *thread, size_t stack_size)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_size);
    const int error = pthread_create(&thread->handle, &attributes, run, thread);
    pthread_attr_destroy(&attributes);
    return error;
}

int quiet_thread_start(struct quiet_thread *thread, void (*body)(void))
{
    thread->body = body;
    thread->stopping = false;

    sigset_t all;
    sigset_t saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    /* The program's thread-local variables come out of the stack, and may not fit. */
    int error = EINVAL;
    for (size_t size = MIB; error == EINVAL && size <= GIB; size *= 4)
        error = create(thread, size);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
    return error;
}

void quiet_thread_stop(struct quiet_thread *thread)
{
    thread->stopping = true;
    SYSCALL(futex, &thread->stopping, FUTEX_WAKE_PRIVATE, 1);

    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_join(thread->handle, NULL);
    pthread_setcancelstate(cancel_state, NULL);

    /* The join returns while the thread is still exiting. Its id goes away under the lock on the
     * signal handlers, in the same step that unlinks it; sigpending waits for that lock. */
    const struct timespec nap = {.tv_nsec = 20000};
    while (SYSCALL(tgkill, process_id(), thread->id, 0) == 0)
        SYSCALL(nanosleep, &nap);
    uint64_t pending;
    SYSCALL(rt_sigpending, &pending, sizeof pending);
}

bool quiet_thread_sleep(struct quiet_thread *thread, struct moment deadline)
{
    const struct timespec until = {deadline.ns / 1000000000, deadline.ns % 1000000000};
    while (!thread->stopping && !has_come(deadline, clock_now()))
        SYSCALL(futex, &thread->stopping, FUTEX_WAIT_BITSET_PRIVATE, false, &until, NULL,
                FUTEX_BITSET_MATCH_ANY);
    return !thread->stopping;
}

int quiet_thread_leave_descriptors(void)
{
    if (SYSCALL(close_range, 0, UINT_MAX, CLOSE_RANGE_UNSHARE) == 0)
        return 0;

    /* Before Linux 5.9. Our copies of the descriptors would keep the program's pipes open. */
    struct rlimit limit = {0};
    SYSCALL(prlimit64, 0, RLIMIT_NOFILE, NULL, &limit);
    const long result = SYSCALL(unshare, CLONE_FILES);
    for (rlim_t descriptor = 0; result == 0 && descriptor < limit.rlim_cur; descriptor++)
        SYSCALL(close, descriptor);
    return (int)-result;
}
