/* Makes its sleeps as glibc has since 2.41, whichever it runs on: all from one instruction. It also
 * hides its calls from /proc, as a daemon does by giving up root. */
#include "pauses.h"
#include "waits.h"

#include <sys/prctl.h>

#define OPAQUE __attribute__((noinline, used))

static OPAQUE long enter_kernel(const volatile long *call)
{
    register long r10 __asm__("r10") = call[4];
    register long r8 __asm__("r8") = call[5];
    register long r9 __asm__("r9") = call[6];
    long result = call[0];
    __asm__ volatile("syscall"
                     : "+a"(result)
                     : "D"(call[1]), "S"(call[2]), "d"(call[3]), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
    return result;
}

static OPAQUE int make_call(long a, long b, long c, long d, long e, long f, long number)
{
    const volatile long call[] = {number, a, b, c, d, e, f};
    const long result = enter_kernel(call);
    if (result < 0)
        errno = (int)-result;
    return result < 0 ? -1 : (int)result;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */

int ppoll(struct pollfd *polled, nfds_t count, const struct timespec *timeout, const sigset_t *mask)
{
    struct timespec left = *timeout;
    return make_call((long)polled, (long)count, (long)&left, (long)mask, sizeof(uint64_t), 0,
                     SYS_ppoll);
}

int pselect(int count, fd_set *in, fd_set *out, fd_set *urgent, const struct timespec *timeout,
            const sigset_t *mask)
{
    struct timespec left = *timeout;
    const long sized_mask[] = {(long)mask, sizeof(uint64_t)};
    return make_call(count, (long)in, (long)out, (long)urgent, (long)&left, (long)sized_mask,
                     SYS_pselect6);
}

int poll(struct pollfd *polled, nfds_t count, int ms)
{
    return make_call((long)polled, (long)count, ms, 0, 0, 0, SYS_poll);
}

int epoll_wait(int epoll, struct epoll_event *events, int count, int ms)
{
    return make_call(epoll, (long)events, count, ms, 0, 0, SYS_epoll_wait);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void sleep_through_pauses(int (*call)(int ms))
{
    for (const uint64_t goal = stats_now().pauses + 20; stats_now().pauses < goal;)
        CHECK(call(20) == 0);
}

int main(void)
{
    CHECK(geteuid() != 0 || setuid(65534) == 0);
    CHECK(prctl(PR_SET_DUMPABLE, 0) == 0);
    const pthread_t pauses = start_pauses();
    sleep_through_pauses(in_poll);
    sleep_through_pauses(in_epoll_wait);
    end_pauses(pauses);
    return 0;
}
