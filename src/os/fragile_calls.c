#include "os/fragile_calls.h"

#include "base/text.h"
#include "os/arch.h"
#include "os/process.h"

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

static bool receives(const struct system_call *call)
{
    return call->number == SYS_read || call->number == SYS_readv || call->number == SYS_recvfrom ||
           call->number == SYS_recvmsg;
}

static bool waits_for_count_or_timer(long descriptor)
{
    int least = 0;
    socklen_t size = sizeof least;
    if (SYSCALL(getsockopt, descriptor, SOL_SOCKET, SO_RCVLOWAT, &least, &size) == 0)
        return least > 1;
    struct termios modes = {0};
    return SYSCALL(ioctl, descriptor, TCGETS, &modes) == 0 && !(modes.c_lflag & ICANON) &&
           (modes.c_cc[VTIME] > 0 || modes.c_cc[VMIN] > 1);
}

static bool lingers(long descriptor)
{
    struct linger linger = {0};
    socklen_t size = sizeof linger;
    SYSCALL(getsockopt, descriptor, SOL_SOCKET, SO_LINGER, &linger, &size);
    return linger.l_onoff && linger.l_linger > 0;
}

bool call_is_fragile(const struct system_call *call)
{
    if (call->number == SYS_close)
        return lingers(call->arguments[0]);
    return receives(call) && waits_for_count_or_timer(call->arguments[0]);
}

static bool may_be_terminal(long descriptor)
{
    char bytes[48];
    struct text path = text_in(bytes, sizeof bytes);
    text_add(&path, "/proc/self/fd/");
    text_add_decimal(&path, (uint32_t)descriptor);
    char target[sizeof "/dev/tty"] = {0};
    SYSCALL(readlinkat, AT_FDCWD, bytes, target, sizeof target - 1);
    return strcmp(target, "/dev/tty") == 0 || strcmp(target, "/dev/pts") == 0;
}

/* A descriptor that is being closed is gone already. A container may refuse to lend any. */
bool sighted_call_is_fragile(const struct system_call *call)
{
    if (!receives(call))
        return call->number == SYS_close;
    const long copy = borrow_program_descriptor((int)call->arguments[0]);
    if (copy < 0)
        return may_be_terminal(call->arguments[0]);
    const bool is_fragile = waits_for_count_or_timer(copy);
    SYSCALL(close, copy);
    return is_fragile;
}
