/* The part of registers.c that depends on the processor. */
#pragma once

#define SPIN(announced)                  \
    "movl $" #announced ", step(%rip)\n" \
    "1: pause\ncmpl $" #announced ", step(%rip)\nje 1b\n"

/* `take` finds the pointer in RAX. */
#define HOLDER(name, take, let_go)                                                      \
    void *name(void *disguise);                                                         \
    __asm__(".pushsection .text\n" #name ":\n"                                          \
            "push %rbx\npush %rbp\npush %r12\npush %r13\npush %r14\npush %r15\n"        \
            "mov %rdi, %rax\nnot %rax\n" take "\n" SPIN(1) let_go                       \
            "\n" SPIN(3) "pop %r15\npop %r14\npop %r13\npop %r12\npop %rbp\npop %rbx\n" \
                         "xor %eax, %eax\nret\n.popsection");

#define FORGET "\nxor %eax, %eax\n"
#define GENERAL(name) HOLDER(in_##name, "mov %rax, %" #name FORGET, "xor %" #name ", %" #name)
#define OTHER_GENERAL_REGISTERS(each)                                                       \
    each(rbx) each(rcx) each(rdx) each(rsi) each(rdi) each(rbp) each(r8) each(r9) each(r10) \
        each(r11) each(r12) each(r13) each(r14) each(r15)

/* clang-format off */
OTHER_GENERAL_REGISTERS(GENERAL)
HOLDER(in_rax, "", FORGET)
HOLDER(in_mmx, "movq %rax, %mm3" FORGET, "pxor %mm3, %mm3\nemms")
HOLDER(in_xmm, "movq %rax, %xmm15\npslldq $8, %xmm15" FORGET, "pxor %xmm15, %xmm15")
HOLDER(in_ymm, "vmovq %rax, %xmm9\nvperm2f128 $8, %ymm9, %ymm9, %ymm9" FORGET, "vzeroall")
HOLDER(in_zmm, "mov $0x80, %ecx\nkmovw %ecx, %k1\nvpbroadcastq %rax, %zmm2{%k1}{z}" FORGET,
       "vzeroall")
HOLDER(in_last_zmm, "vmovq %rax, %xmm31" FORGET, "vpxord %zmm31, %zmm31, %zmm31")
HOLDER(in_red_zone, "mov %rax, -128(%rsp)" FORGET, "movq $0, -128(%rsp)")
HOLDER(in_dead_frame, "mov %rax, -32768(%rsp)" FORGET, "")
/* clang-format on */

static void general_registers(char **arguments)
{
#define CHECK_GENERAL(name) check_holder(in_##name, true);
    OTHER_GENERAL_REGISTERS(CHECK_GENERAL)
    check_holder(in_rax, true);
}

static void vector_registers(char **arguments)
{
    check_holder(in_mmx, true);
    check_holder(in_xmm, true);
    if (__builtin_cpu_supports("avx"))
        check_holder(in_ymm, true);
    if (__builtin_cpu_supports("avx512f")) {
        check_holder(in_zmm, true);
        check_holder(in_last_zmm, true);
    }
}

static void red_zone_but_nothing_below(char **arguments)
{
    check_holder(in_red_zone, true);
    check_holder(in_dead_frame, false);
}
