/* How to get from a function to its caller, at one return address. */
#pragma once

#include "os/arch.h"

enum frame_base {
    FRAME_UNKNOWN, /* the walk ends here */
    FRAME_FROM_SP,
    FRAME_FROM_FP,
};

struct unwind_rule {
    _Alignas(4) uint16_t frame_words; /* from the base register up to the caller's stack pointer */
    struct saved_registers saved;
    uint8_t base; /* enum frame_base */
};

/* A larger step means a frame pointer that is not one. */
#define LARGEST_FRAME (512 * KIB)

/* The stack pointer of the next caller up, or 0 if the walk ends here. Reads no memory. */
ALWAYS_INLINE uintptr_t unwind_next_sp(struct unwind_rule rule, struct caller caller)
{
    const size_t frame_size = rule.frame_words * sizeof(uintptr_t);
    if (likely(rule.base == FRAME_FROM_SP))
        return caller.sp + frame_size;
    const uintptr_t sp = caller.fp + frame_size;
    return rule.base == FRAME_FROM_FP && sp - caller.sp - 1 < LARGEST_FRAME ? sp : 0;
}

/* Moves to the next caller up, or returns false. */
ALWAYS_INLINE bool unwind_step(struct unwind_rule rule, struct caller *caller)
{
    const uintptr_t sp = unwind_next_sp(rule, *caller);
    if (unlikely(!sp))
        return false;
    restore_caller(caller, sp, rule.saved);
    return true;
}

/* For a rule from the stack pointer: how far above that the saved return address ends. */
static inline size_t unwind_return_offset(struct unwind_rule rule)
{
    return (rule.frame_words + 1 - return_address_words(rule.saved)) * sizeof(uintptr_t);
}
