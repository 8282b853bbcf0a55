#include "os/processor.h"

#include "os/sandbox.h"

#include <errno.h>
#include <sched.h>

THREAD_LOCAL int known_processor;

/* With no vDSO glibc does make a system call, which the program's filter may forbid. A program
 * may have a getcpu of its own, which need not store anything. */
static bool ask(unsigned *processor, unsigned *node)
{
    if (sandbox_is_confined())
        return false;
    const int saved_errno = errno;
    const bool has_answer = getcpu(processor, node) == 0;
    errno = saved_errno;
    return has_answer;
}

bool processor_has_changed_slowly(void)
{
    unsigned processor = 0;
    return ask(&processor, NULL) && (int)processor != known_processor;
}

int processor_node_id(void)
{
    unsigned processor = 0;
    unsigned node = 0;
    if (!ask(&processor, &node))
        return 0;
    known_processor = (int)processor;
    return (int)node;
}
