#include "os/snapshot_process.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/process.h"
#include "os/stop_signal.h"
#include "os/timeouts.h"
#include "os/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define THREAD_STACK_SIZE (256 * KIB)

enum {
    GIVE_UP_CHECK_MS = 2
};

/* glibc's clone, by the name that the preloaded library leaves alone. */
int __clone(int (*function)(void *), void *stack, int flags, void *argument, ...);

static int own_answers = -1;
static void (*fault_notice)(struct range page);

bool is_in_snapshot(void)
{
    return own_answers >= 0;
}

_Noreturn void snapshot_fail(int error)
{
    for (;;)
        SYSCALL(exit_group, error);
}

/* If memory runs out, the kernel should kill the snapshot rather than the program. */
static void volunteer_to_be_killed(void)
{
    static const char most[] = "1000";
    const long file = SYSCALL(openat, AT_FDCWD, "/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    SYSCALL(write, file, most, sizeof most - 1);
    SYSCALL(close, file);
}

static void become_snapshot(pid_t parent, const int ends[2])
{
    SYSCALL(prctl, PR_SET_PDEATHSIG, SIGKILL);
    if (parent_process_id() != parent)
        snapshot_fail(ESRCH);
    SYSCALL(prctl, PR_SET_NAME, "hotheap-marker");
    SYSCALL(prlimit64, 0, RLIMIT_CORE, &(struct rlimit){0});
    volunteer_to_be_killed();
    SYSCALL(close, ends[0]);
    own_answers = ends[1];
}

int snapshot_process_start(struct snapshot_process *process, void (*body)(void *), void *context)
{
    int ends[2] = {-1, -1};
    long result = SYSCALL(pipe2, ends, O_CLOEXEC);
    if (result < 0)
        return (int)-result;
    const pid_t parent = process_id();
    result = SYSCALL(clone, CLONE_UNTRACED); /* and no signal at its end */
    if (result == 0) {
        become_snapshot(parent, ends);
        body(context);
        snapshot_fail(0);
    }
    SYSCALL(close, ends[1]);
    if (result < 0) {
        SYSCALL(close, ends[0]);
        return (int)-result;
    }
    *process = (struct snapshot_process){(pid_t)result, ends[0]};
    return 0;
}

bool snapshot_process_await(const struct snapshot_process *process, struct duration at_most)
{
    struct pollfd answers = {.fd = process->answers, .events = POLLIN};
    struct timespec timeout = time_until(moment_after(clock_now(), at_most));
    return SYSCALL(ppoll, &answers, 1, &timeout) > 0;
}

bool snapshot_process_read(const struct snapshot_process *process, void *bytes, size_t size,
                           bool (*should_give_up)(void))
{
    for (size_t done = 0; done < size;) {
        if (should_give_up())
            return false;
        if (!snapshot_process_await(process, milliseconds(GIVE_UP_CHECK_MS)))
            continue;
        const long got = SYSCALL(read, process->answers, (char *)bytes + done, size - done);
        if (got <= 0)
            return false;
        done += (size_t)got;
    }
    return true;
}

/* A program that waits with __WALL may have reaped it, and its id may be another's by now. */
int snapshot_process_end(const struct snapshot_process *process)
{
    int status = 0;
    if (SYSCALL(wait4, process->id, &status, __WCLONE | WNOHANG) == 0)
        SYSCALL(kill, process->id, SIGKILL);
    SYSCALL(close, process->answers);
    while (SYSCALL(wait4, process->id, &status, __WCLONE) == -EINTR)
        continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 0;
}

void snapshot_answer(const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const long written = SYSCALL(write, own_answers, (const char *)bytes + done, size - done);
        if (written < 0)
            snapshot_fail((int)-written);
        done += (size_t)written;
    }
}

void *snapshot_needs(void *memory)
{
    if (!memory)
        snapshot_fail(ENOMEM);
    return memory;
}

void *snapshot_allocate(size_t size)
{
    return snapshot_needs(vm_map(align_up(size + 1, vm_page_size()), 0));
}

static void unblock_faults(void)
{
    const signal_set faults = bit(SIGSEGV - 1) | bit(SIGBUS - 1);
    SYSCALL(rt_sigprocmask, SIG_UNBLOCK, &faults, NULL, sizeof faults);
}

struct thread_start {
    void *(*function)(void *);
    void *argument;
};

static int run_thread(void *context)
{
    const struct thread_start *const start = context;
    unblock_faults();
    start->function(start->argument);
    return 0;
}

int snapshot_start_thread(void *(*function)(void *), void *argument)
{
    struct thread_start *const start = vm_map(THREAD_STACK_SIZE, 0);
    if (!start)
        return ENOMEM;
    *start = (struct thread_start){function, argument};
    const int flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
    return __clone(run_thread, (char *)start + THREAD_STACK_SIZE, flags, start) < 0 ? EAGAIN : 0;
}

bool snapshot_has(struct range range)
{
    return SYSCALL(msync, range.start, range_length(range), MS_ASYNC) == 0;
}

static void map_zeros(struct range range, int protection)
{
    const long result = SYSCALL(mmap, range.start, range_length(range), protection,
                                MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (syscall_failed(result))
        snapshot_fail((int)-result);
}

void snapshot_blank(struct range range)
{
    map_zeros(range, PROT_READ);
}

void snapshot_make_readable(const struct mapping *mapping)
{
    const int protection = PROT_READ | (mapping->is_writable ? PROT_WRITE : 0) |
                           (mapping->is_executable ? PROT_EXEC : 0);
    const struct range range = mapping->range;
    long result = 0;
    if (mapping->has_protection_key)
        result = SYSCALL(pkey_mprotect, range.start, range_length(range), protection, 0);
    else if (!mapping->is_readable)
        result = SYSCALL(mprotect, range.start, range_length(range), protection);
    if (result < 0)
        snapshot_fail((int)-result);
}

/* Guard regions, and pages past the end of a file. A signal sent to the whole group is ignored. */
static void on_fault(int signal, siginfo_t *info, void *frame)
{
    (void)signal, (void)frame;
    if (info->si_code <= 0)
        return;
    const uintptr_t start = align_down((uintptr_t)info->si_addr, vm_page_size());
    const struct range page = {start, start + vm_page_size()};
    if (!start || !snapshot_has(page))
        snapshot_fail(EFAULT);
    map_zeros(page, PROT_READ | PROT_WRITE);
    fault_notice(page);
}

/* libc's sigaction may be wrapped, so the flags and the way back are borrowed from a handler that
 * is known to be there. */
void snapshot_survive_faults(void (*notice)(struct range page))
{
    struct signal_action action = {0};
    SYSCALL(rt_sigaction, STOP_SIGNAL, NULL, &action, sizeof action.mask);
    action.handler = (void *)on_fault;
    fault_notice = notice;
    SYSCALL(rt_sigaction, SIGSEGV, &action, NULL, sizeof action.mask);
    SYSCALL(rt_sigaction, SIGBUS, &action, NULL, sizeof action.mask);
    unblock_faults();
}
