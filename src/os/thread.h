/* A thread of ours that the program should not notice: it takes none of its signals, and has a
 * descriptor table of its own. */
#pragma once

#include "base/duration.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

struct quiet_thread {
    void (*body)(void);
    pthread_t handle;
    pid_t id;
    _Atomic uint32_t stopping;
};

/* Returns 0 or an errno. Calls malloc, and takes the loader's lock on thread-local storage. */
int quiet_thread_start(struct quiet_thread *thread, void (*body)(void));

/* Returns once the kernel no longer counts the thread as part of the process. */
void quiet_thread_stop(struct quiet_thread *thread);

/* For the body: sleeps until `deadline`, or returns false as soon as it should end. */
bool quiet_thread_sleep(struct quiet_thread *thread, struct moment deadline);

/* For the body, before it opens a file. Returns 0 or an errno. */
int quiet_thread_leave_descriptors(void);
