/* The life of the runtime in a process. The heap works before the start and after the finish. */
#pragma once

#include "base/macros.h"

/* Call once, from a constructor. */
void runtime_start(char *const *arguments, bool serves_malloc);

/* `path` may be NULL for the option's. Returns 0 or an errno. */
int runtime_report_now(const char *path);

/* Writes the last report. Safe in a signal handler, and in the child of a vfork. */
void runtime_finish(void);

/* These go around the installation of a seccomp filter. */
void runtime_before_filter(void);
void runtime_after_filter(bool installed);
