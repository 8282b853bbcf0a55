/* Work on the heap as a whole. Call these with no lock held. */
#pragma once

#include "base/lock.h"

/* Gives back the free memory that has not been used since the previous call. */
void heap_decay(void);

/* Gives back all free memory, except what other threads' bins hold. */
void heap_trim(void);

/* Free chunks cannot serve a large block, so they go when one raises the process's peak. */
void heap_shed_at_peak(void);

/* Takes or releases every lock of this layer and those below, in order. */
void heap_across_fork(enum fork_stage stage);
