/* Starts and finishes the runtime with the process, and joins its forks. */
#include "entry.h"
#include "next.h"

#include "base/notes.h"
#include "os/unwinder.h"
#include "runtime/fork.h"
#include "runtime/runtime.h"

#include <errno.h>
#include <stdlib.h>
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

__attribute__((constructor)) static void start(int argument_count, char **arguments)
{
    (void)argument_count;
    const int saved_errno = errno;
    find_libc_functions();
    pthread_once(&fork_handlers_once, register_fork_handlers);
    if (!malloc_is_ours())
        note_set(NOTE_MALLOC_NOT_REPLACED, 0);
    runtime_start(arguments, true);
    errno = saved_errno;
}

__attribute__((destructor)) static void finish(void)
{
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
