/* What the guard's handler does for a thread that stays under it: takes its faults, steps it over
 * an instruction, keeps its signal mask, and passes its system calls. */
#pragma once

#include "os/signal_frame.h"

#include <signal.h>

struct served_thread {
    signal_set hidden;         /* the guard's signals that the program has blocked */
    uintptr_t stepped_address; /* in the tripwire that is open for this thread; or 0 */
    struct system_call passed_call;
    struct moment passed_at;
};

enum service {
    SERVICE_DONE,
    SERVICE_REFUSED,   /* the watch must end, and the thread then goes on from the frame */
    SERVICE_NOT_ASKED, /* the signal was not raised on the guard's behalf */
};

enum service serve(struct served_thread *thread, const siginfo_t *info, ucontext_t *frame);
