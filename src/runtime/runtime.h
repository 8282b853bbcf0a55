/* The life of the runtime in a process. The heap works before the start and after the finish. */
#pragma once

#include "base/macros.h"

/* Reads HOTHEAP_OPTIONS. Call once, from a constructor. */
void runtime_start(char *const *arguments);

/* Writes the last report. Safe in a signal handler, and in the child of a vfork. */
void runtime_finish(void);

/* These go around the installation of a seccomp filter. */
void runtime_before_filter(void);
void runtime_after_filter(bool installed);
