/* Syscall User Dispatch, and what else the guard needs of x86-64. All of it concerns the calling
 * thread, inside a signal handler that blocks every signal. */
#pragma once

#include "os/signal_frame.h"

#include <signal.h>

/* Returns 0 or an errno. Harmless on any thread that does not use dispatch itself. */
int dispatch_check_support(void);

/* While it is on and not suspended, each system call raises SIGSYS instead of running. It starts
 * suspended. Turning it on returns 0 or an errno. */
int dispatch_turn_on(void);
void dispatch_turn_off(void);
void dispatch_suspend(void);

/* The handler's last act. Its own return is exempt. */
void dispatch_resume(ucontext_t *frame);

/* What a handler returns to: a sigreturn that is exempt. */
void dispatch_restorer(void);

bool is_dispatched_call(const siginfo_t *info);

/* The call behind such a SIGSYS. Its number is UNKNOWN_CALL if it is of another ABI. */
struct system_call dispatched_call(const siginfo_t *info, const ucontext_t *frame);

/* When the handler returns, the thread makes the call from a stub that is exempt and uses no stack,
 * and goes on after its own instruction. */
void dispatch_pass(ucontext_t *frame);

/* If the thread is in that stub, puts it at the same point of its own instruction instead, and
 * returns the address after that. Otherwise returns 0. */
uintptr_t dispatch_leave_stub(ucontext_t *frame);

/* A SIGSEGV that an instruction raised, and will raise again. */
bool is_fault(const siginfo_t *info);
bool frame_fault_is_write(const ucontext_t *frame);

/* Whether the thread takes a SIGTRAP after its next instruction. */
bool frame_is_stepping(const ucontext_t *frame);
void frame_set_stepping(ucontext_t *frame, bool steps);

/* Unlike sigaltstack, this works while running on it. */
void disable_alternate_stack(void);

/* Enters a handler as the kernel does, on the stack that the frame lies on. */
_Noreturn void frame_enter_handler(ucontext_t *frame, int signal,
                                   const struct signal_action *action, signal_set mask);
