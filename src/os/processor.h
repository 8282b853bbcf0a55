/* Where the calling thread runs. glibc reads that from the thread's rseq area or asks the vDSO, so
 * these make no system call and need no numa_discover. Neither changes errno. */
#pragma once

#include "base/macros.h"

/* Whether the thread is on another processor than at its previous call. */
bool processor_has_changed(void);

/* The kernel's number for the processor's node. */
int processor_node_id(void);
