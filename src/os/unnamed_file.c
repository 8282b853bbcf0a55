#include "os/unnamed_file.h"

#include "os/arch.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#ifndef MFD_NOEXEC_SEAL
#define MFD_NOEXEC_SEAL 8U
#endif

/* Hardened services inherit filters that kill for memfd_create. Since Linux 6.3 a call without the
 * seal is logged; before, the seal is refused. */
static long create_in_memory(void)
{
    if (SYSCALL(prctl, PR_GET_SECCOMP) > 0)
        return -EPERM;
    const long file = SYSCALL(memfd_create, "hotheap", MFD_CLOEXEC | MFD_NOEXEC_SEAL);
    return file == -EINVAL ? SYSCALL(memfd_create, "hotheap", MFD_CLOEXEC) : file;
}

int unnamed_file_create(void)
{
    static const char *const folders[] = {"/dev/shm", "/tmp"};
    long file = create_in_memory();
    for (size_t i = 0; file < 0 && i < COUNT_OF(folders); i++)
        file = SYSCALL(openat, AT_FDCWD, folders[i], O_RDWR | O_TMPFILE | O_EXCL | O_CLOEXEC,
                       S_IRUSR | S_IWUSR);
    return (int)file;
}

int unnamed_file_read(int file, void *bytes, size_t count)
{
    const long got = SYSCALL(pread64, file, bytes, count, 0);
    if (got < 0)
        return (int)-got;
    return (size_t)got == count ? 0 : EIO;
}

int unnamed_file_write(int file, size_t offset, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        const long written =
            SYSCALL(pwrite64, file, (const char *)bytes + done, count - done, offset + done);
        if (written <= 0 && written != -EINTR)
            return written < 0 ? (int)-written : EIO;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

void unnamed_file_close(int file)
{
    SYSCALL(close, file);
}
