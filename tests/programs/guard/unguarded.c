/* Linked into a copy of the preload with --wrap, this turns the guard off: pages are still
 * protected and faults taken, but nothing is spared, trapped or unblocked. */

#include "os/survey.h"

void __wrap_guard_join(ucontext_t *frame)
{
}

struct obstacle __wrap_survey_running(void)
{
    return (struct obstacle){OBSTACLE_NONE, 0};
}

struct obstacle __wrap_survey_stopped(const struct stopped_thread *threads)
{
    return (struct obstacle){OBSTACLE_NONE, 0};
}
