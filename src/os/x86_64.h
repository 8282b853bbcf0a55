/* System calls, and how a call lays out the stack. Include os/arch.h instead. */
#pragma once

#include "base/macros.h"

#define FRAME_HEADER "os/x86_64/frame.h"

enum {
    INSTRUCTION_ALIGNMENT = 1,
    LOCALS_LIE_ABOVE = false, /* the thread pointer */
    THREAD_VECTOR_INDEX = 1,  /* among the words there */
};

/* Returns the result or minus the error. Unlike libc's wrappers it leaves errno alone, is no
 * cancellation point, and cannot be interposed, not even by us. */
ALWAYS_INLINE long raw_syscall(long number, long a, long b, long c, long d, long e, long f)
{
    register long r10 __asm__("r10") = d;
    register long r8 __asm__("r8") = e;
    register long r9 __asm__("r9") = f;
    long result;
    __asm__ volatile("syscall"
                     : "=a"(result)
                     : "a"(number), "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
    return result;
}

static inline void spin_pause(void)
{
    __builtin_ia32_pause();
}

/* What a load through this word would reach. */
ALWAYS_INLINE uintptr_t without_tag(uintptr_t word)
{
    return word;
}

/* The stack and frame pointers of a function that is waiting for a call to return. */
struct caller {
    uintptr_t sp;
    uintptr_t fp;
};

/* The caller of the function that this is written in, which must not be inlined. The result stays
 * valid through tail calls. */
#define THIS_CALLER() caller_of_frame(__builtin_frame_address(0))

ALWAYS_INLINE struct caller caller_of_frame(const uintptr_t *frame)
{
    return (struct caller){.sp = (uintptr_t)(frame + 2), .fp = frame[0]};
}

/* The one that a function has saved just below this address. */
ALWAYS_INLINE uintptr_t return_address_below(uintptr_t end)
{
    return ((const uintptr_t *)end)[-1];
}

ALWAYS_INLINE uintptr_t return_address(struct caller caller)
{
    return return_address_below(caller.sp);
}

/* Where a function has saved its caller's registers, in words below that one's stack pointer. */
struct saved_registers {
    uint8_t fp_words; /* 0 if the frame pointer is unchanged */
};

/* Returns false for places that cannot be. */
static inline bool place_registers(struct saved_registers *saved, size_t fp_words, size_t pc_words)
{
    *saved = (struct saved_registers){(uint8_t)fp_words};
    return fp_words <= UINT8_MAX && pc_words == 1;
}

ALWAYS_INLINE size_t return_address_words(struct saved_registers saved)
{
    (void)saved;
    return 1;
}

ALWAYS_INLINE void restore_caller(struct caller *caller, uintptr_t sp, struct saved_registers saved)
{
    if (saved.fp_words)
        caller->fp = *((const uintptr_t *)sp - saved.fp_words);
    caller->sp = sp;
}

/* `top` is a multiple of 16. */
static inline void call_with_stack(void (*function)(size_t), size_t argument, uintptr_t top)
{
    __asm__ volatile("xchg %%rsp, %[top]\n"
                     "call *%[function]\n"
                     "mov %[top], %%rsp"
                     : [function] "+a"(function), "+D"(argument), [top] "+b"(top)
                     :
                     : "rcx", "rdx", "rsi", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2",
                       "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11",
                       "xmm12", "xmm13", "xmm14", "xmm15", "cc", "memory");
}

#define UNWIND_LIBRARY "libunwind-x86_64.so.8"
#define UNWIND_PC UNW_X86_64_RIP
#define UNWIND_FRAME_POINTER UNW_X86_64_RBP

/* Defines the exported function `name`, which calls `before` with its first two arguments and then
 * jumps to the function that `before` returns. That function sees the original caller. */
#define DEFINE_TRAMPOLINE(name, before)                                                      \
    __asm__(".pushsection .text\n.globl " #name "\n.type " #name ", @function\n" #name ":\n" \
            ".cfi_startproc\n"                                                               \
            "endbr64\n"                                                                      \
            "push %rdi\n.cfi_adjust_cfa_offset 8\n"                                          \
            "push %rsi\n.cfi_adjust_cfa_offset 8\n"                                          \
            "push %rdx\n.cfi_adjust_cfa_offset 8\n"                                          \
            "call " #before "\n"                                                             \
            "pop %rdx\n.cfi_adjust_cfa_offset -8\n"                                          \
            "pop %rsi\n.cfi_adjust_cfa_offset -8\n"                                          \
            "pop %rdi\n.cfi_adjust_cfa_offset -8\n"                                          \
            "jmp *%rax\n"                                                                    \
            ".cfi_endproc\n.size " #name ", . - " #name "\n.popsection")
