/* Hides the stop signal from the system call that it interrupted. All of this runs in that signal's
 * handler, with every signal blocked. docs/roots.md has the cases. */
#pragma once

#include "os/signal_frame.h"

/* The frame that holds the program's registers: this one, unless its signal interrupted an earlier
 * handler that was finishing a call. */
const ucontext_t *program_frame(const ucontext_t *frame);

/* The handler's first act. The sighting is left empty. */
struct interruption interruption_of(const ucontext_t *frame);

/* The handler's last act. It may not return. */
void interrupted_call_resume(ucontext_t *frame, const struct interruption *interruption);
