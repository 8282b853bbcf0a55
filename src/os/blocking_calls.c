#include "os/blocking_calls.h"

#include <linux/futex.h>
#include <linux/io_uring.h>
#include <time.h>

static struct blocking_call resumed(enum resumption resumption)
{
    return (struct blocking_call){.resumption = resumption};
}

static struct blocking_call timed(const struct system_call *call, enum resumption resumption,
                                  enum timeout_form form, size_t index)
{
    const long timeout = call->arguments[index];
    const bool is_endless = form == IN_MILLISECONDS ? (int)timeout < 0 : !timeout;
    return (struct blocking_call){is_endless ? RESUME_BY_REPEATING : resumption, form, index, NULL};
}

static long futex_command(const struct system_call *call)
{
    return (int)call->arguments[1] & FUTEX_CMD_MASK;
}

static struct blocking_call timing_of(const struct system_call *call)
{
    switch (call->number) {
    case SYS_pause:
    case SYS_rt_sigsuspend:
    case SYS_msgrcv:
    case SYS_msgsnd:
    case SYS_semop:
        return resumed(RESUME_BY_REPEATING);
    case SYS_select:
        return timed(call, RESUME_COUNTING_DOWN, IN_TIMEVAL, 4);
    case SYS_pselect6:
        return timed(call, RESUME_COUNTING_DOWN, IN_TIMESPEC, 4);
    case SYS_ppoll:
        return timed(call, RESUME_COUNTING_DOWN, IN_TIMESPEC, 2);
    case SYS_nanosleep:
    case SYS_restart_syscall:
        return resumed(RESUME_BY_KERNEL);
    case SYS_clock_nanosleep:
        return resumed(call->arguments[1] & TIMER_ABSTIME ? RESUME_BY_REPEATING : RESUME_BY_KERNEL);
    case SYS_poll:
        return timed(call, RESUME_BY_KERNEL, IN_MILLISECONDS, 2);
    case SYS_futex:
        /* Without a timeout the kernel repeats the call itself, so an EINTR is the program's. */
        if (!call->arguments[3])
            return resumed(RESUME_NEVER);
        return resumed(futex_command(call) == FUTEX_WAIT ? RESUME_BY_KERNEL : RESUME_BY_REPEATING);
    case SYS_io_uring_enter:
        return resumed(call->arguments[3] & IORING_ENTER_EXT_ARG ? RESUME_NEVER
                                                                 : RESUME_BY_REPEATING);
    case SYS_epoll_wait:
    case SYS_epoll_pwait:
        return timed(call, RESUME_SHORTENED, IN_MILLISECONDS, 3);
    case SYS_rt_sigtimedwait:
        return timed(call, RESUME_SHORTENED, IN_TIMESPEC, 2);
    case SYS_epoll_pwait2:
    case SYS_semtimedop:
        return timed(call, RESUME_SHORTENED, IN_TIMESPEC, 3);
    case SYS_io_getevents:
        return timed(call, RESUME_SHORTENED, IN_TIMESPEC, 4);
    case SYS_read:
    case SYS_readv:
    case SYS_recvfrom:
    case SYS_recvmsg:
    case SYS_recvmmsg:
    case SYS_accept:
    case SYS_accept4:
        return resumed(RESUME_RECEIVING);
    case SYS_write:
    case SYS_writev:
    case SYS_sendto:
    case SYS_sendmsg:
    case SYS_sendmmsg:
    case SYS_sendfile:
    case SYS_connect:
        return resumed(RESUME_SENDING);
    default:
        return resumed(RESUME_NEVER);
    }
}

static long mask_address(const struct system_call *call)
{
    switch (call->number) {
    case SYS_rt_sigsuspend:
        return call->arguments[0];
    case SYS_ppoll:
        return call->arguments[3];
    case SYS_epoll_pwait:
    case SYS_epoll_pwait2:
    case SYS_io_uring_enter:
        return call->arguments[4];
    case SYS_pselect6:
        return call->arguments[5] ? *(const long *)call->arguments[5] : 0;
    default:
        return 0;
    }
}

struct blocking_call blocking_call_of(const struct system_call *call)
{
    struct blocking_call blocking = timing_of(call);
    blocking.mask = (const signal_set *)mask_address(call);
    return blocking;
}

static bool may_be_on_socket(enum resumption resumption)
{
    return resumption == RESUME_RECEIVING || resumption == RESUME_SENDING;
}

bool call_hides_its_deadline(const struct system_call *call)
{
    const enum resumption resumption = timing_of(call).resumption;
    return resumption == RESUME_SHORTENED || may_be_on_socket(resumption);
}

bool call_heeds_sa_restart(const struct system_call *call)
{
    switch (call->number) {
    case SYS_futex:
        return futex_command(call) == FUTEX_WAIT || futex_command(call) == FUTEX_WAIT_BITSET;
    case SYS_wait4:
    case SYS_waitid:
    case SYS_flock:
    case SYS_fcntl:
    case SYS_ioctl:
    case SYS_open:
    case SYS_openat:
    case SYS_mq_timedreceive:
    case SYS_mq_timedsend:
        return true;
    default:
        return may_be_on_socket(timing_of(call).resumption);
    }
}
