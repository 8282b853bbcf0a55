#include "os/scratch_file.h"

#include "os/arch.h"
#include "os/process.h"
#include "os/unnamed_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/stat.h>

/* For file systems without O_TMPFILE. */
static long create_and_unlink(const char *folder)
{
    char buffer[PATH_MAX];
    struct text path = text_in(buffer, sizeof buffer);
    text_add(&path, folder);
    text_add(&path, "/.hotheap-");
    text_add_decimal(&path, (uint64_t)thread_id());
    text_add_char(&path, '-');
    text_add_decimal(&path, (uint64_t)clock_now().ns);
    if (path.cut)
        return -ENAMETOOLONG;
    const long descriptor =
        SYSCALL(openat, AT_FDCWD, buffer, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor >= 0)
        SYSCALL(unlinkat, AT_FDCWD, buffer, 0);
    return descriptor;
}

int scratch_file_create(struct scratch_file *file, const char *folder, size_t size, void **contents)
{
    long descriptor = SYSCALL(openat, AT_FDCWD, folder, O_RDWR | O_TMPFILE | O_EXCL | O_CLOEXEC,
                              S_IRUSR | S_IWUSR);
    if (descriptor == -EOPNOTSUPP)
        descriptor = create_and_unlink(folder);
    if (descriptor < 0)
        return (int)-descriptor;
    const long address = SYSCALL(mmap, 0, size, PROT_READ, MAP_SHARED, descriptor, 0);
    if (syscall_failed(address)) {
        SYSCALL(close, descriptor);
        return (int)-address;
    }
    SYSCALL(madvise, address, size, MADV_RANDOM);
    *file = (struct scratch_file){(int)descriptor, thread_id()};
    *contents = (void *)address;
    return 0;
}

int scratch_file_write(const struct scratch_file *file, size_t offset, const void *bytes,
                       size_t count)
{
    return file->thread == thread_id() ? unnamed_file_write(file->descriptor, offset, bytes, count)
                                       : EBADF;
}

void scratch_file_close(struct scratch_file *file)
{
    if (file->thread == thread_id())
        SYSCALL(close, file->descriptor);
    file->thread = 0;
}
