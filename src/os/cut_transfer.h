/* A signal makes a call that has moved some of its bytes return their count. For the thread that
 * made the call: these read the program's memory. */
#pragma once

#include "os/system_call.h"

/* Whether a call with this number can be cut at all. Reads nothing. */
bool is_transfer(long number);

/* Whether the call would have gone on after `done` bytes, had there been no signal. */
bool transfer_was_cut(const struct system_call *call, size_t done);

struct transfer_part {
    struct system_call call;
    size_t size; /* 0 if nothing is left */
    bool sends;
};

/* A call that moves the bytes which follow the first `done`, up to the end of their buffer. */
struct transfer_part transfer_after(const struct system_call *call, size_t done);
