/* The threads of this process, as /proc shows them. For one quiet thread at a time: these share a
 * buffer, and each thread has a descriptor in its own table. */
#pragma once

#include "base/range.h"
#include "os/system_call.h"

#include <sys/types.h>

/* Returns 0 or an errno. The descriptor goes away with the calling thread. */
int tasks_open(void);

/* Returns false if the list may have left a thread out, as it can while others exit. */
typedef void task_visitor(pid_t id, void *context);
bool tasks_visit(task_visitor *visit, void *context);

/* False for a thread that is exiting or gone, and for the kernel's workers, such as io_uring's. */
bool task_runs_program(pid_t id);

bool task_has_pending(pid_t id, int signal);

/* Fills in the call and its place if the thread is asleep in one. Returns false if the thread shows
 * no sign of having run the program's code. */
bool task_sight_call(pid_t id, struct call_sighting *sighting);

struct task_schedule {
    struct duration last_ran; /* on its processor's own clock; 0 if the kernel does not say */
    size_t sleeps;
    size_t processor;
};
struct task_schedule task_schedule(pid_t id);

/* The first readable mapping that ends above the address, or an empty range at the top of memory.
 * Returns false if /proc does not say. */
bool tasks_next_readable_mapping(uintptr_t address, struct range *mapping);

/* The range from its first page that is in memory or in swap. */
struct range tasks_skip_untouched(struct range range);
