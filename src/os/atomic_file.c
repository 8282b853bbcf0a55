#include "os/atomic_file.h"

#include "os/arch.h"
#include "os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

/* Renaming onto /dev/null or /dev/stdout would replace it. */
static bool is_replaceable(const char *path)
{
    struct stat status = {0};
    return SYSCALL(newfstatat, AT_FDCWD, path, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
           S_ISREG(status.st_mode);
}

static int create_temporary(struct atomic_file *file)
{
    struct text name = text_in(file->temporary_path, sizeof file->temporary_path);
    text_add(&name, file->path);
    text_add_char(&name, '.');
    text_add_decimal(&name, (uint64_t)process_id());
    text_add(&name, ".tmp");
    if (name.cut)
        return -ENAMETOOLONG;
    if (!is_replaceable(file->path))
        return -EEXIST;
    SYSCALL(unlinkat, AT_FDCWD, name.buffer, 0);
    return (int)SYSCALL(openat, AT_FDCWD, name.buffer, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                        S_IRUSR | S_IWUSR);
}

void atomic_file_open(struct atomic_file *file, const char *path)
{
    struct rlimit limit = {.rlim_cur = RLIM_INFINITY};
    SYSCALL(prlimit64, 0, RLIMIT_FSIZE, NULL, &limit);
    file->room = limit.rlim_cur;
    file->path = path;
    file->descriptor = create_temporary(file);
    file->error = file->descriptor < 0 ? -file->descriptor : 0;
}

void atomic_file_write(struct atomic_file *file, const char *bytes, size_t count)
{
    if (!file->error && count > file->room)
        file->error = EFBIG;
    while (!file->error && count > 0) {
        const long written = SYSCALL(write, file->descriptor, bytes, count);
        if (written > 0) {
            bytes += written;
            count -= (size_t)written;
            file->room -= (size_t)written;
        } else if (written != -EINTR) {
            file->error = written < 0 ? (int)-written : EIO;
        }
    }
}

int atomic_file_commit(struct atomic_file *file)
{
    if (file->descriptor < 0)
        return file->error;
    const long closed = SYSCALL(close, file->descriptor);
    if (!file->error)
        file->error = (int)-closed;
    if (!file->error)
        file->error = (int)-SYSCALL(renameat, AT_FDCWD, file->temporary_path, AT_FDCWD, file->path);
    if (file->error)
        SYSCALL(unlinkat, AT_FDCWD, file->temporary_path, 0);
    return file->error;
}
