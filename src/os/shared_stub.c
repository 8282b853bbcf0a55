#include "os/shared_stub.h"

#include <string.h>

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
long shared_stub_number(const ucontext_t *frame)
{
    const struct system_call call = frame_call(frame, last_call.number);
    const bool matches = range_holds(range_at(last_stub, STUB_LENGTH), frame_pc(frame)) &&
                         memcmp(&call, &last_call, sizeof call) == 0;
    return matches ? call.number : UNKNOWN_CALL;
}
