#include "os/affinity.h"

#include "os/arch.h"
#include "os/process.h"

cpu_set_t processors_of(pid_t thread)
{
    cpu_set_t processors = {0};
    SYSCALL(sched_getaffinity, thread, sizeof processors, &processors);
    return processors;
}

bool run_on(const cpu_set_t *processors)
{
    return SYSCALL(sched_setaffinity, 0, sizeof *processors, processors) == 0;
}

bool is_running_on(const cpu_set_t *processors)
{
    const cpu_set_t own = processors_of(0);
    return CPU_EQUAL(&own, processors);
}

void run_where_main_thread_may(void)
{
    const cpu_set_t own = processors_of(0);
    cpu_set_t both = processors_of(process_id());
    CPU_OR(&both, &both, &own);
    if (!CPU_EQUAL(&both, &own))
        run_on(&both);
}

size_t usable_processors(void)
{
    const cpu_set_t processors = processors_of(0);
    return max_size((size_t)CPU_COUNT(&processors), 1);
}
