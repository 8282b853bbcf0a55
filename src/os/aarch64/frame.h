/* The registers in a signal frame. Include os/signal_frame.h instead. */
#pragma once

#include <stdint.h>
#include <ucontext.h>

enum {
    RED_ZONE = 0,
    SYSCALL_LENGTH = 4,
};

static inline uintptr_t frame_sp(const ucontext_t *frame)
{
    return frame->uc_mcontext.sp;
}

static inline uintptr_t frame_pc(const ucontext_t *frame)
{
    return frame->uc_mcontext.pc;
}

static inline void frame_set_pc(ucontext_t *frame, uintptr_t pc)
{
    frame->uc_mcontext.pc = pc;
}

static inline long frame_call_result(const ucontext_t *frame)
{
    return (long)frame->uc_mcontext.regs[0];
}

static inline uintptr_t frame_nested_argument(const ucontext_t *frame)
{
    return frame->uc_mcontext.regs[9];
}

/* The stop signal's handler calls this first, to mark a result that frame_finish_call gave. */
void frame_recognise(ucontext_t *frame);
