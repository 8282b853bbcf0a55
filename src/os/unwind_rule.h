/* How to get from a function to its caller, at one return address. */
#pragma once

#include "os/arch.h"

enum frame_base {
    FRAME_UNKNOWN, /* the walk ends here */
    FRAME_FROM_SP,
    FRAME_FROM_FP,
};

struct unwind_rule {
    uint16_t frame_words;   /* from the base register up to the caller's stack pointer */
    uint8_t saved_fp_words; /* from there down to its frame pointer; 0 if that is unchanged */
    uint8_t base;           /* enum frame_base */
};

/* A larger step means a frame pointer that is not one. */
#define LARGEST_FRAME (512 * KIB)

/* The stack pointer of the next caller up, or 0. Reads no memory. */
ALWAYS_INLINE uintptr_t unwind_next_sp(struct unwind_rule rule, struct caller caller)
{
    const uintptr_t base = rule.base == FRAME_FROM_FP ? caller.fp : caller.sp;
    const uintptr_t sp = base + rule.frame_words * sizeof(uintptr_t);
    return rule.base != FRAME_UNKNOWN && sp - caller.sp - 1 < LARGEST_FRAME ? sp : 0;
}

/* Completes the step, given the result of unwind_next_sp. */
ALWAYS_INLINE struct caller unwind_step(struct unwind_rule rule, struct caller caller, uintptr_t sp)
{
    const uintptr_t saved = *((const uintptr_t *)sp - (rule.saved_fp_words | !rule.saved_fp_words));
    return (struct caller){.sp = sp, .fp = rule.saved_fp_words ? saved : caller.fp};
}
