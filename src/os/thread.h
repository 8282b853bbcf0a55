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
    _Atomic pid_t id;
    _Atomic bool stopping;
    _Atomic uint32_t is_roused;
};

/* Returns 0 or an errno. Calls malloc, and takes the loader's lock on thread-local storage. */
int quiet_thread_start(struct quiet_thread *thread, void (*body)(void));

/* Returns once the kernel no longer counts the thread as part of the process. */
void quiet_thread_stop(struct quiet_thread *thread);

/* Whether the thread with this id is running its body. Safe in a signal handler. */
bool thread_is_quiet(pid_t id);

/* The function that pthread_create is given. */
uintptr_t quiet_thread_start_routine(void);

/* Ends the thread's current or next sleep. Safe in a signal handler. */
void quiet_thread_rouse(struct quiet_thread *thread);

/* For the body: sleeps until `deadline` or until roused. Returns false if it should end. */
bool quiet_thread_sleep(struct quiet_thread *thread, struct moment deadline);

/* For the body, before it opens a file. Returns 0 or an errno. */
int quiet_thread_leave_descriptors(void);

/* May end early. */
void thread_nap(struct duration length);
