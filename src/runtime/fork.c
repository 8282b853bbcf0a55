#include "runtime/fork.h"

#include "malloc/upkeep.h"
#include "managed/collector.h"
#include "os/sandbox.h"
#include "report/report.h"
#include "runtime/background.h"

#include <sys/single_threaded.h>

/* glibc takes its lock on the list of streams after the handlers have run. A thread that holds it
 * may be waiting for one in getline, which is waiting for malloc: so we take it first. */
void _IO_list_lock(void);
void _IO_list_unlock(void);
void _IO_list_resetlock(void);

/* A lone thread needs no locks. Nor can a signal handler that interrupted malloc have them: its
 * child is fit only to exec or exit, as on glibc. */
static bool needs_locks(void)
{
    return !__libc_single_threaded && !lock_is_held_from(LOCK_ROOTS);
}

/* A bit for each fork under way, the latest lowest: a signal handler may fork within a fork. */
static THREAD_LOCAL unsigned forks_with_locks;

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
    managed_across_fork(FORK_PREPARE);
    _IO_list_lock();
    heap_across_fork(FORK_PREPARE);
}

void fork_finish_in_parent(void)
{
    if (!pop_took_locks())
        return;
    heap_across_fork(FORK_PARENT);
    _IO_list_unlock();
    managed_across_fork(FORK_PARENT);
}

void fork_finish_in_child(void)
{
    sandbox_reset_in_child();
    if (pop_took_locks()) {
        heap_across_fork(FORK_CHILD);
        _IO_list_resetlock();
        managed_across_fork(FORK_CHILD);
    }
    if (sandbox_is_confined())
        return;
    report_reset_in_child();
    background_reset_in_child();
}
