/* The managed heap's pauses: counted, and with verify=1 checked. For the collector's thread. */
#pragma once

#include "trace/world.h"

struct pause_result pause_once(pause_work *work, void *context);

/* Tries a few times. Returns false if the threads could not be stopped. */
bool pause_for(pause_work *work, void *context);
