/* The relative timeouts that system calls take, as lengths of time and as deadlines. */
#pragma once

#include "os/blocking_calls.h"

#include <sys/time.h>

/* Lengths are cut to about a century. */
struct duration length_of_timeval(struct timeval timeout);
struct duration timeout_of(const struct system_call *call, struct blocking_call blocking);

struct timespec timespec_of(struct duration length);

/* Zero once the deadline has passed. */
struct timespec time_until(struct moment deadline);

/* Changes the argument, or what it points to. Returns false if that is read-only. */
bool set_timeout(struct system_call *call, struct blocking_call blocking, struct moment deadline);
