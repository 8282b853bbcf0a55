/* What stopping the threads hands to the search for roots. */
#pragma once

#include "os/stop_signal.h"

struct stopped_world {
    const struct stopped_thread *threads;
};
