/* Since 2.41 glibc makes all cancellable calls from two instructions, so the code there does not
 * tell which one a signal has interrupted. The number came as a seventh argument, and is still on
 * the stack. How deep depends on how glibc was compiled, so that is learnt from known calls. */
#pragma once

#include "os/signal_frame.h"

/* The top of the stack during a call whose number is known. */
struct call_glimpse {
    long number;
    uintptr_t pc;
    uintptr_t stack[16];
};

/* Takes two different calls, and learns nothing unless one instruction made both. One thread at a
 * time may call it. */
void cancel_stub_learn(const struct call_glimpse *first, const struct call_glimpse *second);

/* The number of the call that has just returned, or UNKNOWN_CALL. For a signal handler. */
long cancel_stub_number(const ucontext_t *frame);
