/* Where a signal frame keeps the registers, and how it is moved.
 *
 * After the general registers comes a list of records, which ends with an empty one. If it is too
 * long for its place, an extra record says where it goes on. */
#include "os/signal_frame.h"

#include <signal.h>
#include <string.h>

enum {
    STACK_ALIGNMENT = 16,
    HEADING_SIZE = 16,         /* of a record of vector registers */
    MATRIX_MAGIC = 0x54366345, /* ZA_MAGIC and ZT_MAGIC, which older headers lack */
    TABLE_MAGIC = 0x5a544e01,
};

typedef struct _aarch64_ctx record;

/* The records describe themselves. */
void frame_learn_layout(void)
{
}

static record *first_record(const ucontext_t *frame)
{
    return (record *)frame->uc_mcontext.__reserved;
}

static record *next_record(const record *current)
{
    if (current->magic == EXTRA_MAGIC)
        return (record *)((const struct extra_context *)current)->datap;
    return (record *)((uintptr_t)current + current->size);
}

static bool holds_vectors(const record *current)
{
    return current->magic == FPSIMD_MAGIC || current->magic == SVE_MAGIC ||
           current->magic == MATRIX_MAGIC || current->magic == TABLE_MAGIC;
}

/* The record of registers that are not in use is only a heading. */
void frame_visit_registers(const ucontext_t *frame, range_visitor *visit, void *context)
{
    visit(range_at(frame->uc_mcontext.regs, sizeof frame->uc_mcontext.regs), context);
    for (const record *each = first_record(frame); each->magic; each = next_record(each))
        if (holds_vectors(each))
            visit(range_at((const char *)each + HEADING_SIZE, each->size - HEADING_SIZE), context);
}

/* CHKFEAT clears the bit if the stack is on. It is a hint, which older processors skip. */
bool has_shadow_stack(void)
{
    register uint64_t features __asm__("x16") = 1;
    __asm__ volatile("hint #40" : "+r"(features));
    return features == 0;
}

bool frame_can_move(const ucontext_t *frame)
{
    (void)frame;
    return !has_shadow_stack();
}

static struct extra_context *extra_record(const ucontext_t *frame)
{
    record *each = first_record(frame);
    while (each->magic && each->magic != EXTRA_MAGIC)
        each = next_record(each);
    return each->magic ? (struct extra_context *)each : NULL;
}

/* From the signal's information, where the handler's stack starts, to the end of the records. */
static struct range frame_extent(const ucontext_t *frame)
{
    const struct extra_context *const extra = extra_record(frame);
    return (struct range){(uintptr_t)frame - sizeof(siginfo_t),
                          max_size((uintptr_t)(frame + 1), extra ? extra->datap + extra->size : 0)};
}

ucontext_t *frame_move_below(ucontext_t *frame, uintptr_t top)
{
    const struct range old = frame_extent(frame);
    const uintptr_t shift = align_down(top - old.end, STACK_ALIGNMENT);
    memmove((void *)(old.start + shift), (const void *)old.start, range_length(old));
    ucontext_t *const moved = (ucontext_t *)((uintptr_t)frame + shift);
    struct extra_context *const extra = extra_record(moved);
    if (extra)
        extra->datap += shift;
    return moved;
}

/* Unwinders know the way back from a handler by its two instructions, provided that no unwind data
 * covers the one before. */
_Static_assert(SYS_rt_sigreturn == 139, "the number below");
extern HIDDEN const char frame_restorer[];

/* clang-format off */
__asm__(".pushsection .text\n"
        ".balign 4\n"
        "nop\n"
        HIDDEN_LABEL(frame_restorer)
        "mov x8, #139\n"
        "svc #0\n"
        ".popsection");
/* clang-format on */

/* The saved X29 and X30 lie side by side, and so serve as the frame record. */
void frame_jump(ucontext_t *frame, const struct interruption *interruption, handler_rest *rest)
{
    register ucontext_t *x0 __asm__("x0") = frame;
    register const struct interruption *x1 __asm__("x1") = interruption;
    register const void *x2 __asm__("x2") = &frame->uc_mcontext.regs[29];
    register const void *x3 __asm__("x3") = frame_restorer;
    register handler_rest *x16 __asm__("x16") = rest;
    __asm__ volatile("sub sp, x0, %[information]\n"
                     "mov x29, x2\n"
                     "mov x30, x3\n"
                     "br x16"
                     :
                     : "r"(x0), "r"(x1), "r"(x2), "r"(x3),
                       "r"(x16), [information] "I"(sizeof(siginfo_t))
                     : "memory");
    __builtin_unreachable();
}
