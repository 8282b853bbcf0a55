/* What is the same on every processor. */
#include "os/signal_frame.h"

#include "os/control_block.h"

#include <errno.h>

enum {
    ROOMY_STACK = 32 * KIB
};

extern HIDDEN const char nested_call_opened[];
extern HIDDEN const char nested_call_returned[];

bool frame_call_failed(const ucontext_t *frame)
{
    return frame_call_result(frame) == -EINTR && frame_call_returned(frame);
}

void frame_cancel_repeat(ucontext_t *frame)
{
    frame_set_pc(frame, frame_pc(frame) + SYSCALL_LENGTH);
    frame_finish_call(frame, -EINTR);
}

void frame_continue_on_own_stack(ucontext_t *frame, const struct interruption *interruption,
                                 handler_rest *rest)
{
    const struct range alternate = frame_alternate_stack(frame);
    if (!range_holds(alternate, (uintptr_t)frame) || range_holds(alternate, frame_sp(frame)) ||
        (range_length(alternate) >= ROOMY_STACK && !is_on_own_stack(frame_sp(frame))) ||
        !frame_can_move(frame)) {
        rest(frame, interruption);
        return;
    }
    struct interruption *const kept = (struct interruption *)align_down(
        frame_sp(frame) - RED_ZONE - sizeof *kept, _Alignof(struct interruption));
    *kept = *interruption;
    frame_jump(frame_move_below(frame, (uintptr_t)kept), kept, rest);
}

bool nested_call_is_at(uintptr_t pc)
{
    return pc >= (uintptr_t)nested_call_opened && pc <= (uintptr_t)nested_call_returned;
}

struct nested_call *frame_nested_call(const ucontext_t *frame)
{
    const bool has_result =
        frame_pc(frame) == (uintptr_t)nested_call_returned && frame_call_result(frame) != -EINTR;
    if (!nested_call_is_at(frame_pc(frame)) || has_result)
        return NULL;
    return (struct nested_call *)frame_nested_argument(frame);
}
