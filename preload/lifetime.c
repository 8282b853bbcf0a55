/* Starts and finishes the runtime with the process, and joins its forks. */
#include "entry.h"
#include "next.h"

#include "base/notes.h"
#include "malloc/tracking.h"
#include "os/unwinder.h"
#include "runtime/fork.h"
#include "runtime/leak_chores.h"
#include "runtime/runtime.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* What pthread_atfork calls. */
EXPORT int __register_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void),
                             void *library);

static pthread_once_t fork_handlers_once = PTHREAD_ONCE_INIT;

static void register_fork_handlers(void)
{
    NEXT(__register_atfork)(fork_prepare, fork_finish_in_parent, fork_finish_in_child, NULL);
}

/* Other libraries' constructors run before ours, and our handlers must come before theirs. */
int __register_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void),
                      void *library)
{
    pthread_once(&fork_handlers_once, register_fork_handlers);
    return NEXT(__register_atfork)(prepare, parent, child, library);
}

/* Our next frames have gaps, in which the program's old pointers would hide its leaks. */
static NOINLINE void clear_dead_frames(void)
{
    char frames[512];
    explicit_bzero(frames, sizeof frames);
}

/* It is registered before the loader's handler, so it runs after every library's destructors. */
static void finish_after_destructors(int status, void *unused)
{
    (void)status, (void)unused;
    clear_dead_frames();
    leak_chores_note_exit();
    runtime_finish();
}

static bool finishes_late;

__attribute__((constructor)) static void start(int argument_count, char **arguments)
{
    (void)argument_count;
    const int saved_errno = errno;
    find_libc_functions();
    pthread_once(&fork_handlers_once, register_fork_handlers);
    if (!malloc_is_ours())
        note_set(NOTE_MALLOC_NOT_REPLACED, 0);
    runtime_start(arguments, true);
    finishes_late = tracking.gc != GC_OFF && on_exit(finish_after_destructors, NULL) == 0;
    errno = saved_errno;
}

__attribute__((destructor)) static void finish(void)
{
    if (!finishes_late)
        runtime_finish();
}

/* Forked workers, and shells, leave this way. */
EXPORT void _exit(int status)
{
    runtime_finish();
    NEXT(_exit)(status);
    __builtin_unreachable();
}

EXPORT void _Exit(int status)
{
    _exit(status);
}

/* libunwind opens a pipe when it starts, and never checks that the descriptors are still its own.
 * It has no use for one the way we call it. */
EXPORT int pipe2(int descriptors[2], int flags)
{
    if (!unwinder_is_starting())
        return NEXT(pipe2)(descriptors, flags);
    errno = EMFILE;
    return -1;
}

/* It also tries this call, for which systemd's usual seccomp filter kills the process. */
EXPORT int mincore(void *start, size_t length, unsigned char *resident)
{
    if (!unwinder_is_starting())
        return NEXT(mincore)(start, length, resident);
    errno = ENOSYS;
    return -1;
}
