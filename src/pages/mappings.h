/* The mappings that hold the heap, and the advice that the sensor leaves on them.
 *
 * Invariant advice-on-ours: no advice lands on memory that we have unmapped, which may be the
 * program's by now. Unmapping takes the mappings lock, and a block leaves the page map before it is
 * unmapped. So whoever holds the lock and finds a range in the page map may advise it. */
#pragma once

#include "base/lock.h"
#include "base/range.h"

/* Zeroed memory that the page map covers, or NULL. */
void *mapping_create(size_t size, size_t alignment);
bool mapping_destroy(struct range range);

/* Returns the new address, or NULL with the contents where they were. */
void *mapping_resize(struct range range, size_t new_size);

/* For free memory whose pages we have moved to another node, where its next user should not find
 * them. Pages move under the lock, so this comes after any move that is under way. */
void mapping_discard_strays(struct range range);

void mappings_lock(void);
void mappings_unlock(void);

enum {
    ISOLATION_LIMIT = 512
};

/* Under the lock: makes a range a mapping of its own, for /proc to report on. Ranges come in
 * address order. Returns 0 or an errno. */
int mapping_isolate(struct range range);

/* Undoes every mapping_isolate. Takes the lock itself. */
void mappings_rejoin(void);

/* Under the lock, for one whole segment-sized run. */
bool run_is_huge(struct range run);
bool run_make_huge(struct range run);
void run_split(struct range run);

void mappings_across_fork(enum fork_stage stage);
