/* What the kernel saves when it runs a signal handler. Each processor's folder has the rest. */
#pragma once

#include "base/range.h"
#include "os/arch.h"
#include "os/system_call.h"

#include <ucontext.h>

#include FRAME_HEADER

enum {
    UNKNOWN_CALL = -1,
    STACK_DISARMS = INT32_MIN, /* SS_AUTODISARM, which glibc does not name */
};

/* For assembly. */
#define HIDDEN_LABEL(name) ".globl " #name "\n.hidden " #name "\n" #name ":\n"

/* A signal mask as the kernel has it. */
typedef uint64_t signal_set;
#define ALL_SIGNALS UINT64_MAX

static inline signal_set signal_bit(int signal)
{
    return (signal_set)1 << (signal - 1);
}

/* The argument of rt_sigaction. */
struct signal_action {
    void *handler;
    unsigned long flags;
    void *restorer;
    signal_set mask;
};

static inline signal_set frame_mask(const ucontext_t *frame)
{
    return frame->uc_sigmask.__val[0];
}

static inline void frame_set_mask(ucontext_t *frame, signal_set mask)
{
    frame->uc_sigmask.__val[0] = mask;
}

static inline struct range frame_alternate_stack(const ucontext_t *frame)
{
    return range_at(frame->uc_stack.ss_sp, frame->uc_stack.ss_size);
}

/* Call once before frame_visit_registers. */
void frame_learn_layout(void);

typedef void range_visitor(struct range range, void *context);
void frame_visit_registers(const ucontext_t *frame, range_visitor *visit, void *context);

/* Whether a system call has just returned, or returned EINTR, and not by frame_finish_call. */
bool frame_call_returned(const ucontext_t *frame);
bool frame_call_failed(const ucontext_t *frame);

/* Whether the thread is about to make this call again, because a signal interrupted it. */
bool frame_call_will_repeat(const ucontext_t *frame, const struct call_sighting *sighting);

/* The call that failed. The kernel overwrites a part of it with the result: that comes from the
 * sighting or from the code, or else the number is UNKNOWN_CALL. */
struct system_call frame_failed_call(const ucontext_t *frame, const struct call_sighting *sighting);
struct system_call frame_call(const ucontext_t *frame, long number);
void frame_remember_call(ucontext_t *frame, const struct system_call *call); /* for a later pause */

/* Whether the code gives that part, so that no sighting is needed. */
bool frame_tells_call(const ucontext_t *frame);

/* These compare all but that part. */
bool frame_agrees_with(const ucontext_t *frame, const struct system_call *call);
bool frame_matches(const ucontext_t *frame, const struct call_sighting *sighting);

/* These decide what the thread does when the handler returns. A call is remembered before it is
 * repeated, unless it never began. */
void frame_repeat_call(ucontext_t *frame, long number);
void frame_finish_call(ucontext_t *frame, long result);
void frame_cancel_repeat(ucontext_t *frame);

/* Frames cannot be moved if there is one. */
bool has_shadow_stack(void);
bool frame_can_move(const ucontext_t *frame);

/* Copies the frame to where the kernel would have put it on a stack with this top. */
ucontext_t *frame_move_below(ucontext_t *frame, uintptr_t top);

/* Calls `rest` as the end of the handler. If the signal took the thread to its alternate stack,
 * which may have room for only one frame, the frame first moves to the stack that it came from,
 * and this does not return. A coroutine's stack, such as Go's, may have less room still. */
typedef void handler_rest(ucontext_t *frame, const struct interruption *interruption);
void frame_continue_on_own_stack(ucontext_t *frame, const struct interruption *interruption,
                                 handler_rest *rest);

/* Enters `rest` as if it were the handler of a frame that has moved. */
_Noreturn void frame_jump(ucontext_t *frame, const struct interruption *interruption,
                          handler_rest *rest);

/* A call that a handler makes, and that a second signal may interrupt. */
struct nested_call {
    struct system_call call;
    const signal_set *mask; /* to set first and leave set, or NULL */
};

long nested_call_make(struct nested_call *call);
bool nested_call_is_at(uintptr_t pc);

/* The nested call that this frame's signal interrupted or forestalled, or NULL. */
struct nested_call *frame_nested_call(const ucontext_t *frame);
