#include "os/process.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/sandbox.h"

#include <fcntl.h>
#include <string.h>
#include <sys/auxv.h>
#include <time.h>
#include <unistd.h>

pid_t process_id(void)
{
    return (pid_t)SYSCALL(getpid);
}

pid_t parent_process_id(void)
{
    return (pid_t)SYSCALL(getppid);
}

pid_t thread_id(void)
{
    return (pid_t)SYSCALL(gettid);
}

/* The two words are glibc's stack canary and pointer guard. Free blocks hold the secret, so it
 * must give away neither. */
uint64_t process_secret(void)
{
    uint64_t words[2];
    memcpy(words, (const void *)getauxval(AT_RANDOM), sizeof words);
    const uint64_t mixed = scramble(words[0]) ^ __builtin_bswap64(scramble(words[1]));
    return scramble(mixed ^ mixed >> 32);
}

static char *end_of(const struct text *text)
{
    return text->buffer + text->length;
}

void text_add_absolute_path(struct text *text, const char *path)
{
    if (path[0] != '/' && sandbox_enter()) {
        const long size = SYSCALL(getcwd, end_of(text), text->capacity - text->length);
        sandbox_leave();
        if (size > 1 && *end_of(text) == '/') {
            text->length += (size_t)size - 1;
            text_add(text, size > 2 ? "/" : "");
        }
    }
    text_add(text, path);
}

void text_add_executable_path(struct text *text)
{
    const long length = SYSCALL(readlinkat, -1, "/proc/thread-self/exe", end_of(text),
                                text->capacity - text->length - 1);
    if (length <= 0) {
        text_add(text, (const char *)getauxval(AT_EXECFN));
        return;
    }
    text->length += (size_t)length;
    *end_of(text) = '\0';
}

long borrow_program_descriptor(int descriptor)
{
    const long process = SYSCALL(pidfd_open, process_id(), 0);
    const long copy = SYSCALL(pidfd_getfd, process, descriptor, 0);
    SYSCALL(close, process);
    return copy;
}

void borrow_program_stderr(void)
{
    long descriptor = borrow_program_descriptor(STDERR_FILENO);
    if (descriptor < 0)
        descriptor = SYSCALL(openat, AT_FDCWD, "/proc/self/fd/2", O_WRONLY | O_APPEND | O_NOCTTY);
    SYSCALL(dup3, descriptor, STDERR_FILENO, 0);
}

/* A real system call, because libfaketime and its like change what libc's clocks say, while the
 * kernel keeps to its own when we wait. */
static int64_t read_clock(clockid_t clock)
{
    struct timespec time = {0};
    SYSCALL(clock_gettime, clock, &time);
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

struct moment clock_now(void)
{
    return (struct moment){read_clock(CLOCK_MONOTONIC)};
}

struct duration clock_since_epoch(void)
{
    return (struct duration){read_clock(CLOCK_REALTIME)};
}

struct duration clock_thread_cpu(void)
{
    return (struct duration){read_clock(CLOCK_THREAD_CPUTIME_ID)};
}

struct duration clock_process_cpu(void)
{
    return (struct duration){read_clock(CLOCK_PROCESS_CPUTIME_ID)};
}
