#include "os/shared_stub.h"

enum {
    STUB_LENGTH = 64
};

static THREAD_LOCAL const void *last_stub;
static THREAD_LOCAL struct system_call last_call;

void shared_stub_announce(const void *stub, struct system_call call)
{
    last_stub = stub;
    last_call = call;
}

/* A signal handler may have announced another call since, hence the comparison. */
const struct system_call *shared_stub_call(const ucontext_t *frame)
{
    const bool matches = range_holds(range_at(last_stub, STUB_LENGTH), frame_pc(frame)) &&
                         frame_agrees_with(frame, &last_call);
    return matches ? &last_call : NULL;
}
