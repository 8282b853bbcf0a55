/* The registers in a signal frame. Include os/signal_frame.h instead. */
#pragma once

#include <stdint.h>
#include <ucontext.h>

enum {
    RED_ZONE = 128,
    SYSCALL_LENGTH = 2,
};

static inline uintptr_t frame_sp(const ucontext_t *frame)
{
    return (uintptr_t)frame->uc_mcontext.gregs[REG_RSP];
}

static inline uintptr_t frame_pc(const ucontext_t *frame)
{
    return (uintptr_t)frame->uc_mcontext.gregs[REG_RIP];
}

static inline void frame_set_pc(ucontext_t *frame, uintptr_t pc)
{
    frame->uc_mcontext.gregs[REG_RIP] = (greg_t)pc;
}

static inline long frame_call_result(const ucontext_t *frame)
{
    return frame->uc_mcontext.gregs[REG_RAX];
}

static inline uintptr_t frame_nested_argument(const ucontext_t *frame)
{
    return (uintptr_t)frame->uc_mcontext.gregs[REG_RBX];
}

/* The stop signal's handler calls this first. Here a register says whether a result is final. */
static inline void frame_recognise(ucontext_t *frame)
{
    (void)frame;
}
