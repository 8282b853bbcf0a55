/* The memory that the kernel may touch for a thread that it has not trapped. */
#pragma once

#include "os/stop_signal.h"

/* In a pause: spares the tripwires there. Returns false if it cannot be sure of them. */
bool spare_thread(const struct stopped_thread *thread);
