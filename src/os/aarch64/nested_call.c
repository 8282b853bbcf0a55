#include "os/signal_frame.h"

#include <signal.h>

/* X9 holds the argument throughout, for frame_nested_call. */
_Static_assert(offsetof(struct nested_call, mask) == 56, "the offsets below");
_Static_assert(SYS_rt_sigprocmask == 135 && SIG_SETMASK == 2, "the numbers below");

/* clang-format off */
__asm__(".pushsection .text\n"
        ".balign 4\n"
        ".type nested_call_make, %function\n"
        HIDDEN_LABEL(nested_call_make)
        ".cfi_startproc\n"
        "mov x9, x0\n"
        "ldr x1, [x9, #56]\n"
        "cbz x1, nested_call_opened\n"
        "mov x0, #2\n"
        "mov x2, #0\n"
        "mov x3, #8\n"
        "mov x8, #135\n"
        "svc #0\n"
        HIDDEN_LABEL(nested_call_opened)
        "ldp x8, x0, [x9]\n"
        "ldp x1, x2, [x9, #16]\n"
        "ldp x3, x4, [x9, #32]\n"
        "ldr x5, [x9, #48]\n"
        "svc #0\n"
        HIDDEN_LABEL(nested_call_returned)
        "ret\n"
        ".cfi_endproc\n"
        ".size nested_call_make, . - nested_call_make\n"
        ".popsection");
/* clang-format on */
