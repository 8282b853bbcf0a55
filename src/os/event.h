/* Something that threads wait for. Read the count, test the condition, then wait with that count:
 * a signal in between is not lost. Waiting holds no lock and may end early. */
#pragma once

#include "base/duration.h"

#include <stdatomic.h>

struct event {
    _Atomic uint32_t count;
};

static inline uint32_t event_count(struct event *event)
{
    return event->count;
}

void event_wait(struct event *event, uint32_t seen, struct duration at_most);
void event_signal(struct event *event);
