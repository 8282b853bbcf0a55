#include "os/cut_transfer.h"

#include "os/arch.h"

#include <fcntl.h>
#include <linux/major.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>

/* The most that the kernel moves in one call. */
#define LONGEST_TRANSFER ((size_t)0x7ffff000)

static struct iovec rest_of_vector(const struct iovec *vector, size_t count, size_t done)
{
    for (size_t i = 0; i < count; done -= vector[i++].iov_len)
        if (done < vector[i].iov_len)
            return (struct iovec){(char *)vector[i].iov_base + done, vector[i].iov_len - done};
    return (struct iovec){0};
}

static struct iovec rest_of_buffer(long start, long size, size_t done)
{
    return rest_of_vector(&(struct iovec){(void *)start, (size_t)size}, 1, done);
}

static struct iovec rest_of_message(long address, size_t done)
{
    const struct msghdr *const message = (const struct msghdr *)address;
    return rest_of_vector(message->msg_iov, message->msg_iovlen, done);
}

static struct transfer_part part_of(long number, long descriptor, struct iovec rest, long flags)
{
    return (struct transfer_part){
        .call = {number, {descriptor, (long)rest.iov_base, (long)rest.iov_len, flags}},
        .size = rest.iov_len,
        .sends = number == SYS_write || number == SYS_sendto,
    };
}

static struct transfer_part part_by_count(struct system_call call, size_t index, size_t done)
{
    const size_t size = excess((size_t)call.arguments[index], done);
    call.arguments[index] = (long)size;
    return (struct transfer_part){call, size, true};
}

struct transfer_part transfer_after(const struct system_call *call, size_t done)
{
    const long *const a = call->arguments;
    switch (done < LONGEST_TRANSFER ? call->number : -1) {
    case SYS_read:
    case SYS_write:
        return part_of(call->number, a[0], rest_of_buffer(a[1], a[2], done), 0);
    case SYS_sendto:
    case SYS_recvfrom:
        return part_of(call->number, a[0], rest_of_buffer(a[1], a[2], done), a[3]);
    case SYS_readv:
    case SYS_writev:
        return part_of(call->number == SYS_readv ? SYS_read : SYS_write, a[0],
                       rest_of_vector((const struct iovec *)a[1], (uint32_t)a[2], done), 0);
    case SYS_sendmsg:
        return part_of(SYS_sendto, a[0], rest_of_message(a[1], done), a[2]);
    case SYS_recvmsg:
        return part_of(SYS_recvfrom, a[0], rest_of_message(a[1], done), a[2]);
    case SYS_sendfile:
        return part_by_count(*call, 3, done);
    case SYS_getrandom: {
        const struct iovec rest = rest_of_buffer(a[0], a[1], done);
        const struct system_call more = {SYS_getrandom,
                                         {(long)rest.iov_base, (long)rest.iov_len, a[2]}};
        return (struct transfer_part){more, rest.iov_len, false};
    }
    default:
        return (struct transfer_part){0};
    }
}

bool is_transfer(long number)
{
    return number == SYS_read || number == SYS_write || number == SYS_readv ||
           number == SYS_writev || number == SYS_sendto || number == SYS_recvfrom ||
           number == SYS_sendmsg || number == SYS_recvmsg || number == SYS_sendfile ||
           number == SYS_getrandom;
}

static bool is_stream(long socket)
{
    int type = 0;
    socklen_t size = sizeof type;
    SYSCALL(getsockopt, socket, SOL_SOCKET, SO_TYPE, &type, &size);
    return type == SOCK_STREAM;
}

/* Reads and writes of regular files heed no signal. Of other reads, only those of /dev/zero and its
 * kin, and of a stream with MSG_WAITALL, are meant to fill their buffer. */
bool transfer_was_cut(const struct system_call *call, size_t done)
{
    const struct transfer_part rest = transfer_after(call, done);
    if (rest.size == 0 || call->number == SYS_getrandom)
        return rest.size > 0;

    const long descriptor = rest.call.arguments[0];
    const long flags = rest.call.arguments[3];
    struct stat status = {0};
    if (SYSCALL(fstat, descriptor, &status) != 0)
        return false;
    const bool waits = !(SYSCALL(fcntl, descriptor, F_GETFL) & O_NONBLOCK);
    switch (rest.call.number) {
    case SYS_read:
        return S_ISCHR(status.st_mode) && major(status.st_rdev) == MEM_MAJOR &&
               minor(status.st_rdev) < 10;
    case SYS_write:
        return waits && !S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode);
    case SYS_sendto:
        return waits && !(flags & (MSG_DONTWAIT | MSG_ZEROCOPY | MSG_FASTOPEN));
    case SYS_recvfrom:
        return waits && (flags & (MSG_WAITALL | MSG_DONTWAIT | MSG_PEEK)) == MSG_WAITALL &&
               is_stream(descriptor);
    default:
        return waits && !S_ISFIFO(status.st_mode);
    }
}
