#include "os/call_memory.h"

#include "os/arch.h"
#include "os/process.h"
#include "os/stop_signal.h"
#include "os/tripwires.h"

#include <limits.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/uio.h>

/* No path or fixed structure of these calls is longer. */
#define SMALL_ARGUMENT ((size_t)PATH_MAX)

static struct range array_at(long start, long count, size_t element_size)
{
    return range_at((const void *)start, min_size((size_t)count, (size_t)1 << 48) * element_size);
}

static bool spare_array(long start, long count, size_t element_size)
{
    tripwires_spare(array_at(start, count, element_size));
    return true;
}

static bool spare_mapping(long start, long length)
{
    tripwires_spare_around(array_at(start, length, 1));
    return true;
}

bool copy_from_program(void *copy, struct range source)
{
    tripwires_spare(source);
    const struct iovec to = {copy, range_length(source)};
    const struct iovec from = {(void *)source.start, range_length(source)};
    return SYSCALL(process_vm_readv, thread_id(), &to, 1, &from, 1) == (long)to.iov_len;
}

static bool spare_vector(const struct iovec *vector, size_t count)
{
    struct iovec batch[32] = {0};
    for (size_t done = 0; done < count && count <= IOV_MAX; done += COUNT_OF(batch)) {
        const size_t size = min_size(count - done, COUNT_OF(batch));
        if (!copy_from_program(batch, range_at(vector + done, size * sizeof *batch)))
            return false;
        for (size_t i = 0; i < size; i++)
            tripwires_spare(range_at(batch[i].iov_base, batch[i].iov_len));
    }
    return count <= IOV_MAX;
}

static bool spare_message(long address)
{
    struct msghdr message = {0};
    if (!copy_from_program(&message, array_at(address, 1, sizeof message)))
        return false;
    tripwires_spare(range_at(message.msg_name, message.msg_namelen));
    tripwires_spare(range_at(message.msg_control, message.msg_controllen));
    return spare_vector(message.msg_iov, message.msg_iovlen);
}

/* For a set of signals that a call blocks, or waits for. */
static bool leaves_out_stop_signal(long address)
{
    signal_set set = 0;
    return !address || (copy_from_program(&set, array_at(address, 1, sizeof set)) &&
                        !(set & signal_bit(STOP_SIGNAL)));
}

/* Such a receive cannot be finished in parts. */
static bool peeks_at_all(long flags)
{
    return flags & MSG_PEEK && flags & MSG_WAITALL;
}

static bool spare_descriptor_sets(const long *arguments)
{
    for (size_t i = 1; i <= 3; i++)
        spare_array(arguments[i], (uint32_t)arguments[0] / CHAR_BIT + 8, 1);
    return true;
}

static bool spare_pselect(const long *arguments)
{
    long mask[2] = {0}; /* and its size */
    return (!arguments[5] || copy_from_program(mask, array_at(arguments[5], 1, sizeof mask))) &&
           leaves_out_stop_signal(mask[0]) && spare_descriptor_sets(arguments);
}

/* All that these touch is small, and starts at one of their arguments. */
static bool is_simple(long number)
{
    /* clang-format off */
    static const short simple[] = {
        SYS_futex, SYS_sched_yield, SYS_nanosleep, SYS_clock_nanosleep, SYS_pause,
        SYS_wait4, SYS_waitid, SYS_epoll_ctl, SYS_epoll_create1, SYS_eventfd2, SYS_timerfd_settime,
        SYS_open, SYS_openat, SYS_close, SYS_lseek, SYS_fcntl, SYS_flock, SYS_ftruncate,
        SYS_dup, SYS_dup2, SYS_dup3, SYS_pipe, SYS_pipe2, SYS_getcwd,
        SYS_stat, SYS_fstat, SYS_lstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs,
        SYS_access, SYS_faccessat, SYS_faccessat2, SYS_readlink, SYS_readlinkat,
        SYS_mkdir, SYS_rmdir, SYS_rename, SYS_unlink, SYS_unlinkat,
        SYS_socket, SYS_socketpair, SYS_bind, SYS_listen, SYS_connect, SYS_accept, SYS_accept4,
        SYS_shutdown, SYS_getsockname, SYS_getpeername,
        SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
        SYS_clock_gettime, SYS_clock_getres, SYS_gettimeofday, SYS_times, SYS_getrusage,
        SYS_getcpu, SYS_sched_getaffinity, SYS_sysinfo, SYS_uname, SYS_brk,
    };
    /* clang-format on */
    for (size_t i = 0; i < COUNT_OF(simple); i++)
        if (simple[i] == number)
            return true;
    return false;
}

static bool is_simple_request(uint32_t request)
{
    return request == TCGETS || request == TIOCGWINSZ || request == FIONREAD ||
           request == FIONBIO || request == FIOCLEX;
}

static bool spare_long_arguments(long number, const long *a)
{
    switch (number) {
    case SYS_read:
    case SYS_write:
    case SYS_pread64:
    case SYS_pwrite64:
    case SYS_sendto:
    case SYS_getdents64:
    case SYS_mq_timedreceive:
    case SYS_mq_timedsend:
        return spare_array(a[1], a[2], 1);
    case SYS_recvfrom:
        return !peeks_at_all(a[3]) && spare_array(a[1], a[2], 1);
    case SYS_msgrcv:
    case SYS_msgsnd:
        return spare_array(a[1], a[2] / (long)sizeof(long) + 2, sizeof(long));
    case SYS_semop:
    case SYS_semtimedop:
        return spare_array(a[1], (uint32_t)a[2], sizeof(struct sembuf));
    case SYS_getrandom:
        return spare_array(a[0], a[1], 1);
    case SYS_readv:
    case SYS_writev:
    case SYS_preadv:
    case SYS_pwritev:
        return spare_vector((const struct iovec *)a[1], (uint32_t)a[2]);
    case SYS_recvmsg:
        return !peeks_at_all(a[2]) && spare_message(a[1]);
    case SYS_sendmsg:
        return spare_message(a[1]);
    case SYS_poll:
    case SYS_restart_syscall: /* of a poll, or of a simple call */
        return spare_array(a[0], (uint32_t)a[1], sizeof(struct pollfd));
    case SYS_ppoll:
        return leaves_out_stop_signal(a[3]) &&
               spare_array(a[0], (uint32_t)a[1], sizeof(struct pollfd));
    case SYS_epoll_wait:
    case SYS_epoll_pwait:
    case SYS_epoll_pwait2:
        return (number == SYS_epoll_wait || leaves_out_stop_signal(a[4])) &&
               spare_array(a[1], (uint32_t)a[2], sizeof(struct epoll_event));
    case SYS_select:
        return spare_descriptor_sets(a);
    case SYS_pselect6:
        return spare_pselect(a);
    case SYS_rt_sigsuspend:
    case SYS_rt_sigtimedwait:
        return leaves_out_stop_signal(a[0]);
    case SYS_ioctl:
        return is_simple_request((uint32_t)a[1]);
    case SYS_setsockopt: /* too short to hold a pointer */
        return (uint32_t)a[4] <= sizeof(int);
    case SYS_mmap:
        return !(a[3] & MAP_FIXED) || spare_mapping(a[0], a[1]);
    case SYS_mremap:
        return !(a[3] & MREMAP_FIXED) && spare_mapping(a[0], a[1]);
    case SYS_munmap:
    case SYS_mprotect:
    case SYS_madvise:
        return spare_mapping(a[0], a[1]);
    default:
        return is_simple(number);
    }
}

/* Taking every argument for a pointer costs at worst a tripwire that was not in the way. */
bool spare_call(const struct system_call *call)
{
    for (size_t i = 0; i < COUNT_OF(call->arguments); i++)
        spare_array(call->arguments[i], 1, SMALL_ARGUMENT);
    return spare_long_arguments(call->number, call->arguments);
}
