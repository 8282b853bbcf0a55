/* Looks for what would make a watch unsafe, and spares the tripwires that the kernel could touch
 * without the guard's knowing. For the background thread, with the turn. */
#pragma once

#include "os/stop_signal.h"

enum obstacle_kind {
    OBSTACLE_NONE,
    OBSTACLE_SYSTEM,   /* the kernel, a sandbox or a limit */
    OBSTACLE_ASYNC_IO, /* the kernel uses the program's memory outside its system calls */
    OBSTACLE_MAPPINGS, /* too few are left */
    OBSTACLE_PASSING,  /* as a thread that is exiting, or in a call that the guard does not know */
};

struct obstacle {
    enum obstacle_kind kind;
    int error; /* the errno behind it, or 0 */
};

/* Before the pause, which a program that cannot be watched is then spared. */
struct obstacle survey_running(void);

/* In the pause. */
struct obstacle survey_stopped(const struct stopped_thread *threads);

/* Whether a debugger or tracer is attached. It would take a single step for its own. */
bool process_is_traced(void);
