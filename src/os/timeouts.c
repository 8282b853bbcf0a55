#include "os/timeouts.h"

#include "os/arch.h"
#include "os/process.h"

#include <time.h>

enum {
    NS_PER_SECOND = 1000000000
};

static struct duration length_of(struct timespec timeout)
{
    const int64_t seconds = timeout.tv_sec < UINT32_MAX ? timeout.tv_sec : UINT32_MAX;
    return (struct duration){seconds * NS_PER_SECOND + timeout.tv_nsec};
}

struct duration length_of_timeval(struct timeval timeout)
{
    return length_of((struct timespec){timeout.tv_sec, timeout.tv_usec * 1000});
}

struct duration timeout_of(const struct system_call *call, struct blocking_call blocking)
{
    const long argument = call->arguments[blocking.timeout_index];
    if (blocking.timeout_form == IN_MILLISECONDS)
        return milliseconds((int)argument);
    if (blocking.timeout_form == IN_TIMEVAL)
        return length_of_timeval(*(const struct timeval *)argument);
    return length_of(*(const struct timespec *)argument);
}

struct timespec timespec_of(struct duration length)
{
    return (struct timespec){length.ns / NS_PER_SECOND, length.ns % NS_PER_SECOND};
}

struct timespec time_until(struct moment deadline)
{
    return timespec_of(longer_of(time_between(clock_now(), deadline), (struct duration){0}));
}

/* Coarser units are rounded up, so that no call times out early. */
bool set_timeout(struct system_call *call, struct blocking_call blocking, struct moment deadline)
{
    long *const argument = &call->arguments[blocking.timeout_index];
    const struct timespec left = time_until(deadline);
    if (blocking.timeout_form == IN_MILLISECONDS) {
        *argument = left.tv_sec * 1000 + (left.tv_nsec + 999999) / 1000000;
        return true;
    }
    /* The kernel writes there first, since it can do so without a fault. */
    if (SYSCALL(clock_gettime, CLOCK_MONOTONIC, *argument) != 0)
        return false;
    const long microseconds = (left.tv_nsec + 999) / 1000;
    if (blocking.timeout_form == IN_TIMEVAL)
        *(struct timeval *)*argument =
            (struct timeval){left.tv_sec + microseconds / 1000000, microseconds % 1000000};
    else
        *(struct timespec *)*argument = left;
    return true;
}
