/* libc's syscall() makes every call from one instruction, so the code there does not tell which one
 * a signal has interrupted. The preload's wrapper does. */
#pragma once

#include "os/signal_frame.h"

/* Call just before `stub` is. */
void shared_stub_announce(const void *stub, struct system_call call);

/* The call that the thread has just made, if it was announced; or NULL. */
const struct system_call *shared_stub_call(const ucontext_t *frame);
