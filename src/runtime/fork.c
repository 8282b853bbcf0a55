#include "runtime/fork.h"

#include "malloc/upkeep.h"
#include "managed/collector.h"
#include "os/program_signals.h"
#include "os/sandbox.h"
#include "report/report.h"
#include "runtime/background.h"

#include <sys/single_threaded.h>

/* glibc takes its lock on the list of streams after the handlers have run. A thread that holds it
 * may be waiting for one that has a stream locked and is allocating: so we take it first. */
void _IO_list_lock(void);
void _IO_list_unlock(void);
void _IO_list_resetlock(void);

/* A lone thread needs no locks. Nor can a signal handler that interrupted malloc have them: its
 * child is fit only to exec or exit, as on glibc. */
static bool needs_locks(void)
{
    return !__libc_single_threaded && !lock_is_held_from(LOCK_ROOTS);
}

/* A bit for each fork under way, the latest lowest: a handler may fork within a fork. */
static THREAD_LOCAL unsigned forks_with_locks;

/* With threads, be they only ours, glibc holds a lock across the call. A signal handler that forked
 * just then, to replace a worker, would wait for it for ever. */
static THREAD_LOCAL signal_set deferred_signals;

static bool pop_took_locks(void)
{
    const bool took_locks = forks_with_locks & 1;
    forks_with_locks >>= 1;
    return took_locks;
}

void fork_prepare(void)
{
    const bool takes_locks = needs_locks();
    forks_with_locks = forks_with_locks << 1 | takes_locks;
    if (!takes_locks)
        return;
    deferred_signals = sandbox_is_confined() ? 0 : defer_program_signals();
    _IO_list_lock();
    managed_across_fork(FORK_PREPARE);
    heap_across_fork(FORK_PREPARE);
}

void fork_finish_in_parent(void)
{
    if (!pop_took_locks())
        return;
    heap_across_fork(FORK_PARENT);
    managed_across_fork(FORK_PARENT);
    _IO_list_unlock();
    admit_program_signals(deferred_signals);
}

void fork_finish_in_child(void)
{
    sandbox_reset_in_child();
    const bool took_locks = pop_took_locks();
    if (took_locks) {
        heap_across_fork(FORK_CHILD);
        managed_across_fork(FORK_CHILD);
        _IO_list_resetlock();
    }
    if (!sandbox_is_confined()) {
        report_reset_in_child();
        background_reset_in_child();
    }
    if (took_locks)
        admit_program_signals(deferred_signals);
}
