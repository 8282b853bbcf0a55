#include "os/aarch64/first_argument.h"

#include "base/bits.h"
#include "os/vm.h"

enum {
    LONGEST_SETUP = 12, /* instructions */
    ZERO_OR_SP = 31,
};

/* An instruction that sets one register, and does nothing else. */
struct move {
    bool is_known;
    unsigned target;
    uint64_t sources; /* a bit per register */
    uint64_t value;   /* right if the sources have not changed since */
};

static unsigned field(uint32_t code, unsigned first, unsigned count)
{
    return (unsigned)(code >> first & low_bits(count));
}

static struct move decode(uint32_t code, const mcontext_t *machine)
{
    const unsigned target = field(code, 0, 5);
    const unsigned first = field(code, 5, 5);
    const unsigned second = field(code, 16, 5);
    const uint64_t width = field(code, 31, 1) ? UINT64_MAX : UINT32_MAX;
    const uint64_t base = first == ZERO_OR_SP ? machine->sp : machine->regs[first];
    const uint64_t constant = (uint64_t)field(code, 5, 16) << 16 * field(code, 21, 2);

    if ((code & 0x7fe0ffe0) == 0x2a0003e0 && second != ZERO_OR_SP) /* MOV */
        return (struct move){true, target, bit(second), machine->regs[second] & width};
    if ((code & 0xfffffc00) == 0x93407c00 && first != ZERO_OR_SP) /* SXTW */
        return (struct move){true, target, bit(first), (uint64_t)(int32_t)base};
    if ((code & 0x7fc00000) == 0x11000000) /* ADD of a constant */
        return (struct move){true, target, bit(first), (base + field(code, 10, 12)) & width};
    if ((code & 0x7f800000) == 0x52800000) /* MOVZ */
        return (struct move){true, target, 0, constant};
    if ((code & 0x7f800000) == 0x12800000) /* MOVN */
        return (struct move){true, target, 0, ~constant & width};
    return (struct move){0};
}

bool find_first_argument(const ucontext_t *frame, long *argument)
{
    const uint32_t *const call = (const uint32_t *)frame_pc(frame) - 1;
    if (!vm_probe((uintptr_t)(call - LONGEST_SETUP)))
        return false;
    uint64_t changed = bit(0);
    for (const uint32_t *code = call - 1; code >= call - LONGEST_SETUP; code--) {
        const struct move move = decode(*code, &frame->uc_mcontext);
        if (!move.is_known)
            return false;
        if (move.target == 0) {
            *argument = (long)move.value;
            return !(move.sources & changed);
        }
        changed |= bit(move.target);
    }
    return false;
}
