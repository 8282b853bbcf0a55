#include "os/signal_frame.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/control_block.h"
#include "os/shared_stub.h"
#include "os/vm.h"

#include <cpuid.h>
#include <errno.h>
#include <signal.h>
#include <string.h>

enum {
    LONGEST_LOADS = 20,
    ROOMY_STACK = 32 * KIB,
    XSAVE_LEAF = 0xd,
    XSAVE_ALIGNMENT = 64,
    FIRST_EXTENSION = 2, /* after the x87 and SSE registers */
};

/* Where each extension's registers lie in an XSAVE area. */
static struct {
    unsigned offset;
    unsigned size;
} extensions[64];

void frame_learn_layout(void)
{
    unsigned low = 0;
    unsigned high = 0;
    unsigned unused;
    __get_cpuid_count(XSAVE_LEAF, 0, &low, &unused, &unused, &high);
    for (unsigned i = FIRST_EXTENSION; i < COUNT_OF(extensions); i++)
        if (((uint64_t)high << 32 | low) & bit(i))
            __cpuid_count(XSAVE_LEAF, i, extensions[i].size, extensions[i].offset, unused, unused);
}

/* The kernel's description of the XSAVE area, or NULL if there are only the legacy registers. */
static const struct _fpx_sw_bytes *extended_state(const ucontext_t *frame)
{
    const struct _fpx_sw_bytes *const state =
        (const struct _fpx_sw_bytes *)(frame->uc_mcontext.fpregs + 1) - 1;
    return state->magic1 == FP_XSTATE_MAGIC1 ? state : NULL;
}

/* The gaps in the area hold whatever was on the stack before, so each part is visited alone. */
void frame_visit_registers(const ucontext_t *frame, range_visitor *visit, void *context)
{
    visit(range_at(frame->uc_mcontext.gregs, REG_RSP * sizeof(greg_t)), context);
    const struct _libc_fpstate *const legacy = frame->uc_mcontext.fpregs;
    if (!legacy)
        return;
    visit(range_at(legacy->_st, sizeof legacy->_st + sizeof legacy->_xmm), context);
    if (!extended_state(frame))
        return;
    const uint64_t in_use = ((const struct _xstate *)legacy)->xstate_hdr.xstate_bv;
    for (size_t i = FIRST_EXTENSION; i < COUNT_OF(extensions); i++)
        if (in_use & extended_state(frame)->xstate_bv & bit(i))
            visit(range_at((const char *)legacy + extensions[i].offset, extensions[i].size),
                  context);
}

/* The syscall instruction leaves the address that follows it in RCX. */
static uintptr_t end_of_last_call(const ucontext_t *frame)
{
    return (uintptr_t)frame->uc_mcontext.gregs[REG_RCX];
}

bool frame_call_returned(const ucontext_t *frame)
{
    return end_of_last_call(frame) == frame_pc(frame) &&
           memcmp((const char *)frame_pc(frame) - SYSCALL_LENGTH, "\x0f\x05", SYSCALL_LENGTH) == 0;
}

bool frame_call_failed(const ucontext_t *frame)
{
    return frame_call_result(frame) == -EINTR && frame_call_returned(frame);
}

struct system_call frame_call(const ucontext_t *frame, long number)
{
    const greg_t *const r = frame->uc_mcontext.gregs;
    return (struct system_call){
        number, {r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9]}};
}

bool frame_matches(const ucontext_t *frame, const struct call_sighting *sighting)
{
    const struct system_call call = frame_call(frame, sighting->call.number);
    return sighting->pc == end_of_last_call(frame) && sighting->sp == frame_sp(frame) &&
           memcmp(&call, &sighting->call, sizeof call) == 0;
}

bool frame_call_will_repeat(const ucontext_t *frame, const struct call_sighting *sighting)
{
    return frame_matches(frame, sighting) && frame_pc(frame) + SYSCALL_LENGTH == sighting->pc &&
           frame->uc_mcontext.gregs[REG_RAX] == sighting->call.number;
}

/* Whether the code is only `mov offset(%rsp), %register`, for registers other than RAX. */
static bool only_loads_arguments(const uint8_t *code, const uint8_t *end)
{
    while (end - code >= 4) {
        const uint8_t prefix = (code[0] & 0xf3) == 0x40 ? *code++ : 0;
        const bool is_rax = !(prefix & 0x04) && !(code[1] & 0x38);
        if (code[0] != 0x8b || (code[1] & 0xc7) != 0x44 || code[2] != 0x24 || is_rax)
            return false;
        code += 4;
    }
    return code == end;
}

/* Knows `mov $number, %eax` and `xor %eax, %eax`. After a REX prefix the same bytes name R8. */
long frame_call_number_in_code(const ucontext_t *frame)
{
    const uint8_t *const call = (const uint8_t *)frame_pc(frame) - SYSCALL_LENGTH;
    if (!vm_is_readable((uintptr_t)call - LONGEST_LOADS - sizeof(uint64_t)))
        return UNKNOWN_CALL;
    if (call[-2] == 0x31 && call[-1] == 0xc0)
        return call[-3] == 0x45 || call[-3] == 0x4d ? UNKNOWN_CALL : SYS_read;
    for (const uint8_t *end = call; end >= call - LONGEST_LOADS; end--)
        if (end[-5] == 0xb8 && end[-6] != 0x41 && end[-2] == 0 && end[-1] == 0 &&
            only_loads_arguments(end, call))
            return end[-4] | end[-3] << 8;
    return UNKNOWN_CALL;
}

/* The kernel clears uc_link, and never reads it. */
void frame_remember_call(ucontext_t *frame, long number)
{
    frame->uc_link = (ucontext_t *)(number + 1);
}

struct system_call frame_failed_call(const ucontext_t *frame, const struct call_sighting *sighting)
{
    if (frame->uc_link)
        return frame_call(frame, (long)frame->uc_link - 1);
    if (frame_matches(frame, sighting))
        return sighting->call;
    const long announced = shared_stub_number(frame);
    return frame_call(frame,
                      announced != UNKNOWN_CALL ? announced : frame_call_number_in_code(frame));
}

void frame_repeat_call(ucontext_t *frame, long number)
{
    frame->uc_mcontext.gregs[REG_RAX] = number;
    frame->uc_mcontext.gregs[REG_RIP] -= SYSCALL_LENGTH;
}

/* No code can rely on RCX after a call, so clearing it can mark the result as final. */
void frame_finish_call(ucontext_t *frame, long result)
{
    frame->uc_mcontext.gregs[REG_RAX] = result;
    frame->uc_mcontext.gregs[REG_RCX] = 0;
}

void frame_cancel_repeat(ucontext_t *frame)
{
    frame->uc_mcontext.gregs[REG_RIP] += SYSCALL_LENGTH;
    frame_finish_call(frame, -EINTR);
}

/* From the handler's return address to the end of the saved registers. */
static struct range frame_extent(const ucontext_t *frame)
{
    const struct _fpx_sw_bytes *const state = extended_state(frame);
    const size_t size = state ? state->extended_size : sizeof *frame->uc_mcontext.fpregs;
    return (struct range){(uintptr_t)frame - sizeof(void *),
                          (uintptr_t)frame->uc_mcontext.fpregs + size};
}

bool has_shadow_stack(void)
{
    uintptr_t pointer = 0;
    __asm__ volatile("rdsspq %0" : "+r"(pointer)); /* does nothing without one */
    return pointer != 0;
}

ucontext_t *frame_move_below(ucontext_t *frame, uintptr_t top)
{
    const struct range old = frame_extent(frame);
    const uintptr_t shift = align_down(top - old.end, XSAVE_ALIGNMENT);
    memmove((void *)(old.start + shift), (const void *)old.start, range_length(old));
    ucontext_t *const moved = (ucontext_t *)((uintptr_t)frame + shift);
    moved->uc_mcontext.fpregs = (fpregset_t)((uintptr_t)frame->uc_mcontext.fpregs + shift);
    return moved;
}

void frame_continue_on_own_stack(ucontext_t *frame, const struct interruption *interruption,
                                 handler_rest *rest)
{
    const struct range alternate = frame_alternate_stack(frame);
    if (!range_holds(alternate, (uintptr_t)frame) || range_holds(alternate, frame_sp(frame)) ||
        (range_length(alternate) >= ROOMY_STACK && !is_on_own_stack(frame_sp(frame))) ||
        !frame->uc_mcontext.fpregs || has_shadow_stack()) {
        rest(frame, interruption);
        return;
    }
    struct interruption *const kept = (struct interruption *)align_down(
        frame_sp(frame) - RED_ZONE - sizeof *kept, _Alignof(struct interruption));
    *kept = *interruption;

    ucontext_t *const moved = frame_move_below(frame, (uintptr_t)kept);
    __asm__ volatile("mov %[sp], %%rsp\n"
                     "jmp *%[rest]"
                     :
                     : [sp] "r"((void **)moved - 1), [rest] "r"(rest), "D"(moved), "S"(kept)
                     : "memory");
    __builtin_unreachable();
}

/* RBX holds the argument throughout, for frame_nested_call. */
extern HIDDEN const char nested_call_opened[];
extern HIDDEN const char nested_call_returned[];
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

bool nested_call_is_at(uintptr_t pc)
{
    return pc >= (uintptr_t)nested_call_opened && pc <= (uintptr_t)nested_call_returned;
}

struct nested_call *frame_nested_call(const ucontext_t *frame)
{
    const greg_t *const registers = frame->uc_mcontext.gregs;
    const bool has_result =
        frame_pc(frame) == (uintptr_t)nested_call_returned && registers[REG_RAX] != -EINTR;
    if (!nested_call_is_at(frame_pc(frame)) || has_result)
        return NULL;
    return (struct nested_call *)registers[REG_RBX];
}
