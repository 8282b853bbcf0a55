#include "os/whole_file.h"

#include "os/arch.h"
#include "os/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

static int read_all(long descriptor, struct buffer buffer, size_t *length)
{
    struct stat status = {0};
    SYSCALL(fstat, descriptor, &status);
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
    if ((size_t)status.st_size > buffer.size)
        return EFBIG;
    for (*length = 0;;) {
        const long got = SYSCALL(read, descriptor, buffer.bytes + *length, buffer.size - *length);
        if (got > 0)
            *length += (size_t)got;
        else if (got != -EINTR)
            return (int)-got;
    }
}

int read_whole_file(const char *path, struct buffer buffer, size_t *length)
{
    if (!sandbox_enter())
        return EPERM;
    const long descriptor =
        SYSCALL(openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    const int error = descriptor < 0 ? (int)-descriptor : read_all(descriptor, buffer, length);
    if (descriptor >= 0)
        SYSCALL(close, descriptor);
    sandbox_leave();
    return error;
}
