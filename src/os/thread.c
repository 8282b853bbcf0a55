#include "os/thread.h"

#include "base/fatal.h"
#include "os/arch.h"
#include "os/guard_hold.h"
#include "os/process.h"
#include "os/snapshot_process.h"
#include "os/timeouts.h"

#include <errno.h>
#include <limits.h>
#include <linux/close_range.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>

/* The running threads. An entry names the process too, so that a fork's child finds none. */
static _Atomic uint64_t registry[32];

static uint64_t entry_for(pid_t id)
{
    return (uint64_t)process_id() << 32 | (uint32_t)id;
}

static void enrol(pid_t id)
{
    const uint64_t entry = entry_for(id);
    for (size_t i = 0; i < COUNT_OF(registry); i++) {
        uint64_t old = registry[i];
        if (old >> 32 != entry >> 32 && atomic_compare_exchange_strong(&registry[i], &old, entry))
            return;
    }
    fatal("too many threads of its own");
}

static _Atomic uint64_t *find_entry(pid_t id)
{
    for (size_t i = 0; i < COUNT_OF(registry); i++)
        if ((pid_t)registry[i] == id && registry[i] == entry_for(id))
            return &registry[i];
    return NULL;
}

bool thread_is_quiet(pid_t id)
{
    return find_entry(id) != NULL;
}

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
    SYSCALL(prctl, PR_SET_NAME, "hotheap");
    enrol(thread_id());
    thread->id = thread_id();
    SYSCALL(futex, &thread->id, FUTEX_WAKE_PRIVATE, 1);
    drop_real_time_priority();
    thread->body();
    *find_entry(thread->id) = 0;
    return NULL;
}

static int create(struct quiet_thread *thread, size_t stack_size)
{
    if (is_in_snapshot())
        return snapshot_start_thread(run, thread);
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
    thread->id = 0;
    thread->stopping = false;

    guard_hold();
    sigset_t all;
    sigset_t saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    /* The program's thread-local variables come out of the stack, and may not fit. */
    int error = EINVAL;
    for (size_t size = MIB; error == EINVAL && size <= GIB; size *= 4)
        error = create(thread, size);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);

    /* Until it has enrolled, a pause would stop it, and might then wait for its help. */
    while (!error && !thread->id)
        SYSCALL(futex, &thread->id, FUTEX_WAIT_PRIVATE, 0);
    guard_release();
    return error;
}

uintptr_t quiet_thread_start_routine(void)
{
    return (uintptr_t)run;
}

void quiet_thread_rouse(struct quiet_thread *thread)
{
    if (!atomic_exchange(&thread->is_roused, true))
        SYSCALL(futex, &thread->is_roused, FUTEX_WAKE_PRIVATE, 1);
}

void quiet_thread_stop(struct quiet_thread *thread)
{
    guard_hold(); /* an exiting thread frees blocks */
    thread->stopping = true;
    quiet_thread_rouse(thread);

    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_join(thread->handle, NULL);
    pthread_setcancelstate(cancel_state, NULL);
    guard_release();

    /* The join returns while the thread is still exiting. Its id goes away under the lock on the
     * signal handlers, in the same step that unlinks it; sigpending waits for that lock. */
    while (SYSCALL(tgkill, process_id(), thread->id, 0) == 0)
        thread_nap((struct duration){20000});
    uint64_t pending;
    SYSCALL(rt_sigpending, &pending, sizeof pending);
}

bool quiet_thread_sleep(struct quiet_thread *thread, struct moment deadline)
{
    const struct timespec until = timespec_of((struct duration){deadline.ns});
    while (!atomic_exchange(&thread->is_roused, false) && !has_come(deadline, clock_now()))
        SYSCALL(futex, &thread->is_roused, FUTEX_WAIT_BITSET_PRIVATE, false, &until, NULL,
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

void thread_nap(struct duration length)
{
    const struct timespec nap = timespec_of(length);
    SYSCALL(nanosleep, &nap);
}
