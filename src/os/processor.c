#include "os/processor.h"

#include "os/sandbox.h"

#include <errno.h>
#include <sched.h>

static THREAD_LOCAL int last_processor;

/* With neither rseq nor a vDSO glibc does make the call, which the program's filter may forbid. */
bool processor_has_changed(void)
{
    if (sandbox_is_confined())
        return false;
    const int saved_errno = errno;
    const int before = last_processor;
    last_processor = sched_getcpu();
    errno = saved_errno;
    return last_processor != before;
}

int processor_node_id(void)
{
    unsigned node = 0;
    if (!sandbox_enter())
        return 0;
    const int saved_errno = errno;
    getcpu(NULL, &node);
    errno = saved_errno;
    sandbox_leave();
    return (int)node;
}
