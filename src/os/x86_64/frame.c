/* Where a signal frame keeps the registers, and how it is moved. */
#include "base/bits.h"
#include "os/signal_frame.h"

#include <cpuid.h>
#include <signal.h>
#include <string.h>

enum {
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

bool frame_can_move(const ucontext_t *frame)
{
    return frame->uc_mcontext.fpregs && !has_shadow_stack();
}

void frame_jump(ucontext_t *frame, const struct interruption *interruption, handler_rest *rest)
{
    __asm__ volatile("mov %[sp], %%rsp\n"
                     "jmp *%[rest]"
                     :
                     : [sp] "r"((void **)frame - 1), [rest] "r"(rest), "D"(frame), "S"(interruption)
                     : "memory");
    __builtin_unreachable();
}
