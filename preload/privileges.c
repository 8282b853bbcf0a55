/* Wrappers for the calls that need a process with one thread, or that restrict only the calling
 * thread. Our thread steps aside for them, so that they work and so that it keeps no more rights
 * than the program. */
#include "entry.h"
#include "next.h"

#include "os/guard.h"
#include "os/shared_stub.h"
#include "runtime/background.h"
#include "runtime/runtime.h"

#include <errno.h>
#include <linux/sched.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <unistd.h>

EXPORT int capset(void *header, const void *capabilities);

enum precaution {
    NO_PRECAUTION,
    PAUSE_THREAD,
    END_THREAD,
    EXPECT_FILTER,
    FORBID_GUARD,
};

/* libseccomp tests for features with calls that have no filter, or flags that strict mode lacks. */
static enum precaution precaution_for_seccomp(long operation, long flags, long filter)
{
    const bool installs = (operation == SECCOMP_SET_MODE_FILTER && filter) ||
                          (operation == SECCOMP_SET_MODE_STRICT && !flags && !filter);
    return installs ? EXPECT_FILTER : NO_PRECAUTION;
}

static enum precaution precaution_for_prctl(int option, long second, long third)
{
    switch (option) {
    case PR_SET_SECCOMP:
        return second == SECCOMP_MODE_STRICT || third ? EXPECT_FILTER : NO_PRECAUTION;
    case PR_CAP_AMBIENT:
        return second == PR_CAP_AMBIENT_IS_SET ? NO_PRECAUTION : PAUSE_THREAD;
    case PR_CAPBSET_DROP:
    case PR_SET_KEEPCAPS:
    case PR_SET_NO_NEW_PRIVS:
    case PR_SET_SECUREBITS:
        return PAUSE_THREAD;
    case PR_SET_SYSCALL_USER_DISPATCH:
        return FORBID_GUARD;
    default:
        return NO_PRECAUTION;
    }
}

/* No fork handlers run, so the child could find a lock held by a thread that it does not have.
 * One that shares our memory would meet protected pages with no guard, unless its parent waits. */
static enum precaution precaution_for_clone(unsigned long flags)
{
    if (!(flags & CLONE_VM))
        return PAUSE_THREAD;
    return flags & CLONE_VFORK ? NO_PRECAUTION : FORBID_GUARD;
}

/* A child on a new stack cannot return through our frame. */
static enum precaution precaution_for_clone3(const struct clone_args *arguments)
{
    if (!vm_is_readable((uintptr_t)arguments) || !vm_is_readable((uintptr_t)&arguments->stack) ||
        arguments->stack)
        return NO_PRECAUTION;
    return precaution_for_clone(arguments->flags);
}

static enum precaution precaution_for_syscall(long number, long first, long second, long third)
{
    switch (number) {
    case SYS_seccomp:
        return precaution_for_seccomp((unsigned)first, (unsigned)second, third);
    case SYS_prctl:
        return precaution_for_prctl((int)first, second, third);
    case SYS_fork:
        return precaution_for_clone(0);
    case SYS_clone:
        return second ? NO_PRECAUTION : precaution_for_clone((unsigned long)first);
    case SYS_clone3:
        return precaution_for_clone3((const struct clone_args *)first);
    case SYS_exit:
        return END_THREAD;
    case SYS_setuid:
    case SYS_setgid:
    case SYS_setreuid:
    case SYS_setregid:
    case SYS_setresuid:
    case SYS_setresgid:
    case SYS_setgroups:
    case SYS_capset:
    case SYS_landlock_restrict_self:
    case SYS_setns:
    case SYS_unshare:
        return PAUSE_THREAD;
    default:
        return NO_PRECAUTION;
    }
}

static void before(enum precaution precaution)
{
    if (precaution == EXPECT_FILTER)
        runtime_before_filter();
    else if (precaution == PAUSE_THREAD)
        background_pause();
    else if (precaution == END_THREAD)
        background_stop_if_main_thread();
    else if (precaution == FORBID_GUARD)
        guard_forbid();
}

/* Passes on the call's result and errno. */
static long after(enum precaution precaution, long result)
{
    const int saved_errno = errno;
    if (precaution == EXPECT_FILTER)
        runtime_after_filter(result >= 0);
    else if (precaution == PAUSE_THREAD)
        background_resume();
    errno = saved_errno;
    return result;
}

EXPORT int unshare(int flags)
{
    before(PAUSE_THREAD);
    return (int)after(PAUSE_THREAD, NEXT(unshare)(flags));
}

EXPORT int setns(int descriptor, int kind)
{
    before(PAUSE_THREAD);
    return (int)after(PAUSE_THREAD, NEXT(setns)(descriptor, kind));
}

int capset(void *header, const void *capabilities)
{
    before(PAUSE_THREAD);
    return (int)after(PAUSE_THREAD, NEXT(capset)(header, capabilities));
}

/* These are variadic, and pass their arguments on whether or not the caller gave them. */
EXPORT int wrap_prctl(int option, long a, long b, long c, long d) __asm__("prctl");
EXPORT long wrap_syscall(long number, long a, long b, long c, long d, long e,
                         long f) __asm__("syscall");
EXPORT int wrap_clone(int (*function)(void *), void *stack, int flags, void *argument,
                      pid_t *parent_id, void *tls, pid_t *child_id) __asm__("clone");

int wrap_clone(int (*function)(void *), void *stack, int flags, void *argument, pid_t *parent_id,
               void *tls, pid_t *child_id)
{
    const enum precaution precaution = precaution_for_clone((unsigned)flags);
    before(precaution);
    return (int)after(precaution,
                      NEXT(clone)(function, stack, flags, argument, parent_id, tls, child_id));
}

int wrap_prctl(int option, long a, long b, long c, long d)
{
    const enum precaution precaution = precaution_for_prctl(option, a, b);
    before(precaution);
    return (int)after(precaution, NEXT(prctl)(option, a, b, c, d));
}

long wrap_syscall(long number, long a, long b, long c, long d, long e, long f)
{
    const enum precaution precaution = precaution_for_syscall(number, a, b, c);
    __typeof__(syscall) *const stub = NEXT(syscall);
    if (likely(precaution == NO_PRECAUTION)) {
        shared_stub_announce(stub, (struct system_call){number, {a, b, c, d, e, f}});
        return stub(number, a, b, c, d, e, f);
    }
    before(precaution);
    return after(precaution, stub(number, a, b, c, d, e, f));
}
