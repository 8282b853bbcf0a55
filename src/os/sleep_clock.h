/* Tells since when a thread has been asleep, which the kernel shows only on the scheduler's clock.
 * Each processor has its own, which stands still during interrupts and stolen time, and can be read
 * only by running there. For the collector's thread, outside a pause. */
#pragma once

#include "os/system_call.h"

#include <sys/types.h>

/* Sets `asleep_since` and `sleeps`, if it can. The sleep began after `earliest`. Readings of the
 * clocks are kept for as long as that argument stays the same. */
void date_sleep(pid_t id, struct moment earliest, struct call_sighting *sighting);
