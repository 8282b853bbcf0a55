/* The little that the runtime needs to know of the program's signals. */
#pragma once

#include "base/macros.h"
#include "os/signal_frame.h"

enum {
    LAST_SIGNAL = 64
};

struct signal_action action_of(int signal);
bool has_handler(const struct signal_action *action);

/* A handler blocks its own signal unless it asks otherwise, so with none blocked none is running.
 */
bool may_be_in_signal_handler(void);

/* Replaces the program's handling of the signal. Calls that can be restarted are. */
void catch_signal(int number, void (*handler)(int));

/* Makes this thread block those that have a handler, but for faults and glibc's own. An ignored one
 * that was blocked would interrupt another thread. Returns those that were not blocked yet, which
 * the second function takes. */
signal_set defer_program_signals(void);
void admit_program_signals(signal_set deferred);
