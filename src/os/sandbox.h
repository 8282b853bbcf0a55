/* Keeps us alive under a seccomp filter that the program wrote with glibc's malloc in mind.
 *
 * Once the process is confined we make only the calls that glibc's would: mmap, munmap, mremap,
 * mprotect and futex. Any other call on one of the program's threads goes between sandbox_enter and
 * sandbox_leave. The background thread is stopped before a filter arrives, and needs neither. */
#pragma once

#include "base/macros.h"

/* Returns false, and needs no sandbox_leave, if the process is confined. Calls may nest. */
bool sandbox_enter(void);
void sandbox_leave(void);

bool sandbox_is_confined(void);

/* Forbids further optional calls. With `wait`, returns once those under way have ended. */
void sandbox_confine(bool wait);

/* Undoes one sandbox_confine, when the kernel has refused the filter. */
void sandbox_release(void);

void sandbox_reset_in_child(void);
