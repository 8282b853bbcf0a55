/* The part of registers.c that depends on the processor. */
#pragma once

#include <sys/auxv.h>

/* clang-format off */

/* With two registers that the pointer is not in. */
#define SPIN(announced, address, value)                         \
    "adrp x" #address ", step\n"                                \
    "mov w" #value ", #" #announced "\n"                        \
    "str w" #value ", [x" #address ", #:lo12:step]\n"           \
    "1: yield\nldr w" #value ", [x" #address ", #:lo12:step]\n" \
    "cmp w" #value ", #" #announced "\nb.eq 1b\n"

#define EACH_SAVED(instruction)                                \
    ".irp n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30\n" \
    instruction " x\\n, [sp, #(\\n - 19) * 8]\n.endr\n"

/* `take` finds the pointer in X0. */
#define HOLDER_USING(address, value, name, take, let_go)                       \
    void *name(void *disguise);                                                \
    __asm__(".pushsection .text\n.arch_extension sve\n.balign 4\n" #name ":\n" \
            "sub sp, sp, #96\n" EACH_SAVED("str") "mvn x0, x0\n"               \
            take "\n" SPIN(1, address, value)                                  \
            let_go "\n" SPIN(3, address, value)                                \
            EACH_SAVED("ldr") "add sp, sp, #96\nmov x0, #0\nret\n.popsection");
#define HOLDER(...) HOLDER_USING(1, 2, __VA_ARGS__)

#define FORGET "\nmov x0, #0\n"
#define GENERAL(n) HOLDER(in_x##n, "mov x" #n ", x0" FORGET, "mov x" #n ", #0")

#define OTHER_GENERAL_REGISTERS(each)                                                         \
    each(3) each(4) each(5) each(6) each(7) each(8) each(9) each(10) each(11) each(12)        \
    each(13) each(14) each(15) each(16) each(17) each(18) each(19) each(20) each(21) each(22) \
    each(23) each(24) each(25) each(26) each(27) each(28) each(29) each(30)

OTHER_GENERAL_REGISTERS(GENERAL)
HOLDER(in_x0, "", FORGET)
HOLDER_USING(3, 4, in_x1, "mov x1, x0" FORGET, "mov x1, #0")
HOLDER_USING(3, 4, in_x2, "mov x2, x0" FORGET, "mov x2, #0")
HOLDER(with_tag, "orr x3, x0, #0xf000000000000000" FORGET, "mov x3, #0")
HOLDER(in_first_vector, "fmov d0, x0" FORGET, "movi v0.2d, #0")
HOLDER(in_last_vector, "mov v31.d[1], x0" FORGET, "movi v31.2d, #0")
HOLDER(in_scalable_vector, "dup z5.d, #0\ninsr z5.d, x0\nrev z5.d, z5.d" FORGET, "dup z5.d, #0")
HOLDER(in_dead_frame, "sub x1, sp, #32768\nstr x0, [x1]" FORGET, "")
/* clang-format on */

static void general_registers(char **arguments)
{
#define CHECK_GENERAL(n) check_holder(in_x##n, true);
    OTHER_GENERAL_REGISTERS(CHECK_GENERAL)
    check_holder(in_x0, true);
    check_holder(in_x1, true);
    check_holder(in_x2, true);
    check_holder(with_tag, true);
}

static void vector_registers(char **arguments)
{
    check_holder(in_first_vector, true);
    check_holder(in_last_vector, true);
    if (getauxval(AT_HWCAP) & HWCAP_SVE)
        check_holder(in_scalable_vector, true);
}

/* There is no red zone. */
static void red_zone_but_nothing_below(char **arguments)
{
    check_holder(in_dead_frame, false);
}
