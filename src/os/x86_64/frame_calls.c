/* The system call that a signal has interrupted. The kernel leaves its arguments in the frame, and
 * puts the result in the place of its number. */
#include "os/cancel_stub.h"
#include "os/shared_stub.h"
#include "os/signal_frame.h"
#include "os/vm.h"

#include <string.h>

enum {
    LONGEST_LOADS = 20
};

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

struct system_call frame_call(const ucontext_t *frame, long number)
{
    const greg_t *const r = frame->uc_mcontext.gregs;
    return (struct system_call){
        number, {r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9]}};
}

bool frame_agrees_with(const ucontext_t *frame, const struct system_call *call)
{
    const struct system_call own = frame_call(frame, call->number);
    return memcmp(&own, call, sizeof own) == 0;
}

bool frame_matches(const ucontext_t *frame, const struct call_sighting *sighting)
{
    return sighting->pc == end_of_last_call(frame) && sighting->sp == frame_sp(frame) &&
           frame_agrees_with(frame, &sighting->call);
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
static long number_in_code(const ucontext_t *frame)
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

bool frame_tells_call(const ucontext_t *frame)
{
    return cancel_stub_number(frame) != UNKNOWN_CALL || number_in_code(frame) != UNKNOWN_CALL;
}

/* The kernel clears uc_link, and never reads it. */
void frame_remember_call(ucontext_t *frame, const struct system_call *call)
{
    frame->uc_link = (ucontext_t *)(call->number + 1);
}

struct system_call frame_failed_call(const ucontext_t *frame, const struct call_sighting *sighting)
{
    if (frame->uc_link)
        return frame_call(frame, (long)frame->uc_link - 1);
    /* At a stub, a read that was sighted looks just like the write that has followed it. */
    if (cancel_stub_number(frame) != UNKNOWN_CALL)
        return frame_call(frame, cancel_stub_number(frame));
    if (frame_matches(frame, sighting))
        return sighting->call;
    const struct system_call *const announced = shared_stub_call(frame);
    return announced ? *announced : frame_call(frame, number_in_code(frame));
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
