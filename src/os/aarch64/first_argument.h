/* A call's result overwrites its first argument. But the code before it has often just copied that
 * from somewhere else, as glibc's does for every call at which a thread can be cancelled. */
#pragma once

#include "os/signal_frame.h"

/* For a frame whose call has just returned. False if the code does not say. */
bool find_first_argument(const ucontext_t *frame, long *argument);
