/* During a watch the guard's handler stands in for all of the program's. */
#pragma once

#include "os/signal_frame.h"

#include <signal.h>

/* The signals that the processor and the kernel raise on the guard's behalf. */
#define GUARD_SIGNALS (signal_bit(SIGSEGV) | signal_bit(SIGSYS) | signal_bit(SIGTRAP))

/* It runs on the alternate stack, with stand_in_mask blocked. */
typedef void stand_in(int signal, siginfo_t *info, void *frame);

/* Those that the kernel now discards. We must not block them: one is queued if the thread that it
 * is meant for does, and then interrupts a system call in another. */
signal_set signals_ignored(void);

/* Every signal that was not ignored when they were last borrowed. */
signal_set stand_in_mask(void);

/* Adds those to the thread's mask, and returns the old one. */
signal_set signals_block_as_stand_in(void);

/* Makes it every signal: the program is about to install a handler, which must not run in ours. */
void signals_expect_handler(void);

/* No thread of the program may be able to see or change an action between these two. */
void signals_borrow(stand_in *handler);
void signals_give_back(void);

/* The rest is for the stand-in, once they are given back and the frame is as the program would have
 * had it. */

/* Ends the stand-in by entering a handler, on the stack that the kernel would have chosen. `mask`
 * is what was blocked when the signal came. */
_Noreturn void signal_enter(ucontext_t *frame, int signal, const struct signal_action *action,
                            signal_set mask);

/* Does with the signal what the kernel would have. Returns if that is not to run a handler. */
void signal_hand_over(ucontext_t *frame, const siginfo_t *info, signal_set mask);

/* Makes a signal that was taken pending again. */
void signal_put_back(const siginfo_t *info);
