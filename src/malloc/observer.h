/* What the runtime above wants to hear from the heap. Both are called with no lock held. */
#pragma once

#include "os/arch.h"

struct heap_observer {
    /* An allocation took more memory, or was sampled. Never called from free. */
    void (*active)(struct caller caller);

    /* The only thread that still allocated is exiting. */
    void (*last_thread_leaving)(void);
};

void observe_heap(const struct heap_observer *observer);

/* Whether a thread that has allocated has yet to exit. */
bool heap_has_users(void);
