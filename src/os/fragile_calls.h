/* Calls that no handler can interrupt unnoticed, because of how their descriptor is set up: it
 * makes them return early, or starts their timer again. */
#pragma once

#include "os/system_call.h"

/* For a call that this thread is about to make. */
bool call_is_fragile(const struct system_call *call);

/* For a quiet thread, of a call that one of the program's is asleep in. */
bool sighted_call_is_fragile(const struct system_call *call);
