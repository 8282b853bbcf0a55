/* What each system call that a signal can interrupt needs in order to go on. */
#pragma once

#include "os/signal_frame.h"

enum resumption {
    RESUME_NEVER,
    RESUME_BY_REPEATING,      /* no timeout, an absolute one, or one that the kernel counts down */
    RESUME_BY_KERNEL,         /* restart_syscall knows the deadline, until a handler returns */
    RESUME_WITH_MILLISECONDS, /* these two have a relative timeout that must be shortened */
    RESUME_WITH_TIMESPEC,
    RESUME_RECEIVING, /* these two have a timeout if they are on a socket that has one */
    RESUME_SENDING,
};

struct blocking_call {
    enum resumption resumption;
    size_t timeout_index;   /* among the arguments */
    const signal_set *mask; /* that the call sets while it waits, or NULL */
};

/* Reads the program's memory: only for the thread that made the call. */
struct blocking_call blocking_call_of(const struct system_call *call);

/* Whether keeping the call's deadline may depend on knowing when it began. */
bool call_hides_its_deadline(const struct system_call *call);

/* Whether the call fails with EINTR only under a handler that lacks SA_RESTART. */
bool call_heeds_sa_restart(const struct system_call *call);
