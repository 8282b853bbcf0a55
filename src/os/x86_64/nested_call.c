#include "os/signal_frame.h"

#include <signal.h>

/* RBX holds the argument throughout, for frame_nested_call. */
_Static_assert(offsetof(struct nested_call, mask) == 56, "the offsets below");
_Static_assert(SYS_rt_sigprocmask == 14 && SIG_SETMASK == 2, "the numbers below");

/* clang-format off */
__asm__(".pushsection .text\n"
        ".type nested_call_make, @function\n"
        HIDDEN_LABEL(nested_call_make)
        ".cfi_startproc\n"
        "push %rbx\n.cfi_adjust_cfa_offset 8\n.cfi_rel_offset %rbx, 0\n"
        "mov %rdi, %rbx\n"
        "mov 56(%rbx), %rsi\n"
        "test %rsi, %rsi\n"
        "jz nested_call_opened\n"
        "mov $2, %edi\n"
        "xor %edx, %edx\n"
        "mov $8, %r10d\n"
        "mov $14, %eax\n"
        "syscall\n"
        HIDDEN_LABEL(nested_call_opened)
        "mov (%rbx), %rax\n"
        "mov 8(%rbx), %rdi\n"
        "mov 16(%rbx), %rsi\n"
        "mov 24(%rbx), %rdx\n"
        "mov 32(%rbx), %r10\n"
        "mov 40(%rbx), %r8\n"
        "mov 48(%rbx), %r9\n"
        "syscall\n"
        HIDDEN_LABEL(nested_call_returned)
        "pop %rbx\n.cfi_adjust_cfa_offset -8\n.cfi_restore %rbx\n"
        "ret\n"
        ".cfi_endproc\n"
        ".size nested_call_make, . - nested_call_make\n"
        ".popsection");
/* clang-format on */
