/* A stream of pauses, for as long as a test needs one. */
#pragma once

#include "prey.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>

static _Atomic bool pauses_should_end;

static inline void *collect_repeatedly(void *unused)
{
    while (!pauses_should_end) {
        hh_collect();
        usleep(200);
    }
    return NULL;
}

/* The thread takes none of the test's signals. */
static inline pthread_t start_pauses(void)
{
    sigset_t all;
    sigset_t saved;
    sigfillset(&all);
    cell_new(0);
    pauses_should_end = false;
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    const pthread_t thread = start_thread(collect_repeatedly, NULL);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
    return thread;
}

static inline void end_pauses(pthread_t thread)
{
    pauses_should_end = true;
    join_thread(thread);
}

static inline void wait_for_pauses(uint64_t count)
{
    const uint64_t goal = stats_now().pauses + count;
    WAIT_UNTIL(stats_now().pauses >= goal);
}

static inline void handle(int signal, void (*handler)(int), int flags)
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
    CHECK(sigaction(signal, &action, NULL) == 0);
}

static inline bool is_asleep(pid_t thread)
{
    char path[64];
    char line[512];
    snprintf(path, sizeof path, "/proc/self/task/%d/stat", thread);
    return strstr(read_text(path, line, sizeof line), ") S ");
}

/* Unlike glibc's functions, this can block the stop signal. Returns the old mask. */
static inline uint64_t set_raw_mask(uint64_t mask)
{
    uint64_t old = 0;
    CHECK(syscall(SYS_rt_sigprocmask, SIG_SETMASK, &mask, &old, sizeof mask) == 0);
    return old;
}
