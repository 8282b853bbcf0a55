#include "os/cancel_stub.h"

#include <dlfcn.h>

struct stub {
    _Atomic uintptr_t pc; /* publishes the rest */
    uintptr_t caller;     /* if the stub is a function of its own, the depth holds only for this */
    size_t depth;         /* in words */
};

/* One for threads that can be cancelled, and one for those that cannot. */
static struct stub stubs[2];

static struct range library_at(uintptr_t pc)
{
    struct dl_find_object found;
    if (_dl_find_object((void *)pc, &found) != 0)
        return (struct range){0};
    return (struct range){(uintptr_t)found.dlfo_map_start, (uintptr_t)found.dlfo_map_end};
}

/* A return address comes before it, which tells it from a copy in a saved register. */
static bool has_number_at(const struct call_glimpse *glimpse, size_t depth)
{
    return (long)glimpse->stack[depth] == glimpse->number &&
           range_holds(library_at(glimpse->pc), glimpse->stack[depth - 1]);
}

static void add_stub(uintptr_t pc, uintptr_t caller, size_t depth)
{
    for (struct stub *stub = stubs; stub < stubs + COUNT_OF(stubs) && stub->pc != pc; stub++) {
        if (!stub->pc) {
            stub->caller = caller;
            stub->depth = depth;
            stub->pc = pc;
            return;
        }
    }
}

void cancel_stub_learn(const struct call_glimpse *first, const struct call_glimpse *second)
{
    if (!first->pc || first->pc != second->pc)
        return;
    const uintptr_t top = first->stack[0];
    const uintptr_t caller = range_holds(library_at(first->pc), top) ? top : 0;
    for (size_t depth = 1; depth < COUNT_OF(first->stack); depth++) {
        if (has_number_at(first, depth) && has_number_at(second, depth)) {
            add_stub(first->pc, depth > 1 ? caller : 0, depth);
            return;
        }
    }
}

long cancel_stub_number(const ucontext_t *frame)
{
    const uintptr_t *const stack = (const uintptr_t *)frame_sp(frame);
    for (const struct stub *stub = stubs; stub < stubs + COUNT_OF(stubs); stub++)
        if (stub->pc == frame_pc(frame) && (!stub->caller || stub->caller == stack[0]))
            return (long)stack[stub->depth];
    return UNKNOWN_CALL;
}
