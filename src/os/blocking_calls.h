/* What each system call that a signal can interrupt needs in order to go on. */
#pragma once

#include "os/signal_frame.h"

enum resumption {
    RESUME_NEVER,
    RESUME_BY_REPEATING,  /* it has no timeout, or an absolute one */
    RESUME_COUNTING_DOWN, /* the kernel has replaced its timeout with the time left */
    RESUME_BY_KERNEL,     /* restart_syscall knows the deadline, until a handler returns */
    RESUME_SHORTENED,     /* its timeout is relative to a start that the kernel does not tell */
    RESUME_RECEIVING,     /* these two are like that if they are on a socket with a timeout */
    RESUME_SENDING,
};

enum timeout_form {
    IN_MILLISECONDS,
    IN_TIMEVAL,
    IN_TIMESPEC,
};

struct blocking_call {
    enum resumption resumption;
    enum timeout_form timeout_form;
    size_t timeout_index;   /* among the arguments */
    const signal_set *mask; /* that the call sets while it waits, or NULL */
};

/* Reads the program's memory: only for the thread that made the call. */
struct blocking_call blocking_call_of(const struct system_call *call);

/* Whether keeping the call's deadline may depend on knowing when it began. */
bool call_hides_its_deadline(const struct system_call *call);

/* Whether the call fails with EINTR only under a handler that lacks SA_RESTART. */
bool call_heeds_sa_restart(const struct system_call *call);
