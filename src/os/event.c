#include "os/event.h"

#include "os/arch.h"
#include "os/timeouts.h"

#include <limits.h>
#include <linux/futex.h>
#include <time.h>

void event_wait(struct event *event, uint32_t seen, struct duration at_most)
{
    const struct timespec timeout = timespec_of(at_most);
    if (at_most.ns > 0)
        SYSCALL(futex, &event->count, FUTEX_WAIT_PRIVATE, seen, &timeout);
}

void event_signal(struct event *event)
{
    event->count++;
    SYSCALL(futex, &event->count, FUTEX_WAKE_PRIVATE, INT_MAX);
}
