#include "doctor/trials.h"

#include "doctor/trial.h"
#include "os/arch.h"
#include "os/unnamed_file.h"
#include "run/preload.h"
#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

void try_library(void)
{
    const char *const path = find_library();
    if (!path)
        it_fails("install hotheap again", "libhotheap-preload.so is not in " HOTHEAP_LIBDIR);
    it_works("%s", path);
}

void try_unwinder(void)
{
    require_library(UNWIND_LIBRARY, "install libunwind8, or stacks have one frame");
    it_works("libunwind loads");
}

static void *leave_descriptors(void *unused)
{
    (void)unused;
    about_to_call("close_range");
    if (close_range(0, ~0U, CLOSE_RANGE_UNSHARE) != 0 && unshare(CLONE_FILES) != 0)
        checked(-1, NULL);
    it_works("a thread starts, and gets descriptors of its own");
}

/* A filter may kill just the thread. */
void try_thread(void)
{
    pthread_t thread;
    about_to_call("clone");
    errno = pthread_create(&thread, NULL, leave_descriptors, NULL);
    checked(errno ? -1 : 0, NULL);
    pthread_join(thread, NULL);
    raise(SIGSYS);
}

void try_top(void)
{
    about_to_call("prctl");
    const int file = unnamed_file_create();
    if (file < 0)
        it_fails("make /dev/shm or /tmp writable", "cannot make a file with no name: %s",
                 strerror(-file));
    require_proc(formatted("/proc/thread-self/fd/%d", file));
    it_works("a file with no name can be reached through /proc");
}

static void signal_a_thread(void)
{
    require_proc("/proc/self/task");
    require_proc("/proc/thread-self/maps");
    const siginfo_t info = {.si_code = SI_QUEUE};
    ATTEMPT("rt_tgsigqueueinfo", syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), SIGURG, &info),
            NULL);
}

void try_pauses(void)
{
    signal_a_thread();
    it_works("threads can be listed and signalled");
}

void try_leak_search(void)
{
    signal_a_thread();
    char *const memory = trial_memory();
    const struct iovec from = {memory, 1};
    const struct iovec to = {memory + 1, 1};
    ATTEMPT("process_vm_readv", process_vm_readv(getpid(), &to, 1, &from, 1, 0), NULL);
    ATTEMPT("msync", msync(memory, 1, MS_ASYNC), NULL);

    int ends[2];
    ATTEMPT("pipe2", pipe2(ends, O_CLOEXEC), NULL);
    const pid_t copy =
        (pid_t)ATTEMPT("clone", syscall(SYS_clone, CLONE_UNTRACED, 0, 0, 0, 0), NULL);
    if (copy == 0)
        _exit(0);
    close(ends[1]);
    ATTEMPT("poll", poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, -1), NULL);
    ATTEMPT("kill", kill(copy, SIGKILL), NULL);
    ATTEMPT("wait4", waitpid(copy, NULL, (int)__WCLONE), NULL);
    it_works("the process can be read and copied");
}

void try_accessed_bits(void)
{
    char *const memory = trial_memory();
    ATTEMPT("madvise(MADV_COLD)", madvise(memory, TRIAL_BYTES, MADV_COLD), "Linux 5.4");
    memset(memory, 0, TRIAL_BYTES / 2);
    const size_t percent = usage_of(memory, "Referenced:") * 100 / TRIAL_BYTES;
    if (percent < 25 || percent > 75)
        it_fails("try sensor=mprotect", "half of some pages were touched, but %zu%% read as hot",
                 percent);
    it_works("half of some pages were touched, and %zu%% read as hot", percent);
}

static void on_fault(int number)
{
    (void)number;
    it_works("a protected page faults, and system calls can be trapped");
}

void try_guard(void)
{
#ifndef __x86_64__
    it_fails(NULL, "system calls can be guarded only on x86-64");
#endif
    require_proc("/proc/thread-self/syscall");
    signal_a_thread();
    struct rlimit data;
    if (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY)
        it_fails("ulimit -d unlimited", "the data size is limited");
    static const char selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    ATTEMPT("prctl(PR_SET_SYSCALL_USER_DISPATCH)",
            prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0L, 0L, &selector),
            "Linux 5.11");
    char *const memory = trial_memory();
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL);
    ATTEMPT("mprotect", mprotect(memory, TRIAL_BYTES, PROT_NONE), NULL);
    *(volatile char *)memory = 0;
    it_fails(NULL, "a protected page did not fault");
}
