/* System calls, and how a call lays out the stack. Include os/arch.h instead, and see os/x86_64.h
 * for the contracts. */
#pragma once

#include "base/macros.h"

#define FRAME_HEADER "os/aarch64/frame.h"

enum {
    INSTRUCTION_ALIGNMENT = 4,
    LOCALS_LIE_ABOVE = true,
    THREAD_VECTOR_INDEX = 0,
};

/* Calls that this processor never had. Tables may name them, and no real call matches. */
enum {
    SYS_access = -100,
    SYS_dup2,
    SYS_epoll_wait,
    SYS_fork,
    SYS_lstat,
    SYS_mkdir,
    SYS_open,
    SYS_pause,
    SYS_pipe,
    SYS_poll,
    SYS_readlink,
    SYS_rename,
    SYS_rmdir,
    SYS_select,
    SYS_stat,
    SYS_unlink,
};

ALWAYS_INLINE long raw_syscall(long number, long a, long b, long c, long d, long e, long f)
{
    register long x8 __asm__("x8") = number;
    register long x0 __asm__("x0") = a;
    register long x1 __asm__("x1") = b;
    register long x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d;
    register long x4 __asm__("x4") = e;
    register long x5 __asm__("x5") = f;
    __asm__ volatile("svc #0"
                     : "+r"(x0)
                     : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                     : "memory");
    return x0;
}

/* Most cores treat `yield` as no instruction at all. */
static inline void spin_pause(void)
{
    __asm__ volatile("isb");
}

/* Loads and stores ignore the top byte. */
ALWAYS_INLINE uintptr_t without_tag(uintptr_t word)
{
    return word << 8 >> 8;
}

/* The return address comes in a register, and each function saves it where it likes. */
struct caller {
    uintptr_t sp;
    uintptr_t fp;
    uintptr_t pc;
};

#define THIS_CALLER()                                                      \
    ((struct caller){.sp = (uintptr_t)__builtin_dwarf_cfa(),               \
                     .fp = *(const uintptr_t *)__builtin_frame_address(0), \
                     .pc = (uintptr_t)__builtin_return_address(0)})

/* The address may be signed. XPACLRI is a hint, so a processor that cannot sign skips it. */
ALWAYS_INLINE uintptr_t return_address_below(uintptr_t end)
{
    register uintptr_t address __asm__("x30") = ((const uintptr_t *)end)[-1];
    __asm__("hint #7" : "+r"(address));
    return address;
}

ALWAYS_INLINE uintptr_t return_address(struct caller caller)
{
    return caller.pc;
}

struct saved_registers {
    uint16_t fp_words;
    uint16_t pc_words;
};

static inline bool place_registers(struct saved_registers *saved, size_t fp_words, size_t pc_words)
{
    *saved = (struct saved_registers){(uint16_t)fp_words, (uint16_t)pc_words};
    return fp_words <= UINT16_MAX && pc_words <= UINT16_MAX && pc_words > 0;
}

ALWAYS_INLINE size_t return_address_words(struct saved_registers saved)
{
    return saved.pc_words;
}

ALWAYS_INLINE void restore_caller(struct caller *caller, uintptr_t sp, struct saved_registers saved)
{
    if (saved.fp_words)
        caller->fp = *((const uintptr_t *)sp - saved.fp_words);
    caller->pc = return_address_below(sp - (saved.pc_words - 1U) * sizeof(uintptr_t));
    caller->sp = sp;
}

static inline void call_with_stack(void (*function)(size_t), size_t argument, uintptr_t top)
{
    register size_t x0 __asm__("x0") = argument;
    register void (*x1)(size_t) __asm__("x1") = function;
    register uintptr_t x2 __asm__("x2") = top;
    __asm__ volatile("mov x19, sp\n"
                     "mov sp, x2\n"
                     "blr x1\n"
                     "mov sp, x19"
                     : "+r"(x0), "+r"(x1), "+r"(x2)
                     :
                     : "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14",
                       "x15", "x16", "x17", "x18", "x19", "x30", "v0", "v1", "v2", "v3", "v4", "v5",
                       "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13", "v14", "v15", "v16",
                       "v17", "v18", "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26", "v27",
                       "v28", "v29", "v30", "v31", "cc", "memory");
}

#define UNWIND_LIBRARY "libunwind-aarch64.so.8"
#define UNWIND_PC UNW_AARCH64_PC
#define UNWIND_FRAME_POINTER UNW_AARCH64_X29

/* The hint is BTI C. A jump through X16 may land on one too. */
#define DEFINE_TRAMPOLINE(name, before)                                            \
    __asm__(".pushsection .text\n.balign 4\n"                                      \
            ".globl " #name "\n.type " #name ", %function\n" #name ":\n"           \
            ".cfi_startproc\n"                                                     \
            "hint #34\n"                                                           \
            "stp x29, x30, [sp, #-32]!\n"                                          \
            ".cfi_def_cfa_offset 32\n.cfi_offset x29, -32\n.cfi_offset x30, -24\n" \
            "mov x29, sp\n"                                                        \
            "stp x0, x1, [sp, #16]\n"                                              \
            "bl " #before "\n"                                                     \
            "mov x16, x0\n"                                                        \
            "ldp x0, x1, [sp, #16]\n"                                              \
            "ldp x29, x30, [sp], #32\n"                                            \
            ".cfi_def_cfa_offset 0\n.cfi_restore x29\n.cfi_restore x30\n"          \
            "br x16\n"                                                             \
            ".cfi_endproc\n.size " #name ", . - " #name "\n.popsection")
