/* Moves objects off candidate pages. The program's threads and the collector's use the same
 * routine, and race for each object through its header. */
#pragma once

#include "managed/mutator.h"
#include "managed/object.h"
#include "managed/phase.h"

/* Returns the object's lasting address for this relocation: a copy, or itself if it is pinned or
 * there is no room. Adds the size to `moved_bytes` if this call's copy won. */
uintptr_t relocate(uintptr_t object, uint64_t header, struct copy_buffer *buffer,
                   size_t *moved_bytes);

/* Inside a slow path: where the program must use an object from now on. */
ALWAYS_INLINE uintptr_t settle(uintptr_t object)
{
    if (!phase.has_corpses && !phase.weaks_unswept)
        return object;
    uint64_t header;
    object = current_copy(object, &header);
    if (!is_candidate(page_of(object)) || header & HEADER_PINNED)
        return object;
    return relocate(object, header, &this_mutator.copies, &this_mutator.bytes_moved);
}

/* Ends a thread's copying: by that thread in a slow path, or in a pause. */
void relocation_leave(struct mutator *mutator);

/* The rest is for the collector. */

/* The number that candidates of the next relocation get. Each call draws a new one. */
uint32_t relocation_prepare(void);

static inline void make_candidate(struct page *page, uint32_t relocation)
{
    __atomic_store_n(&page->candidate_in[relocation % 2], relocation, __ATOMIC_RELAXED);
}

/* In a pause: pins what raw pointers reach and opens the prepared relocation, which may fill
 * `allowance` bytes of pages with copies. */
void relocation_open(const struct stopped_world *world, size_t allowance);

/* In a pause: from now on, what has not moved stays. */
void relocation_close(void);

/* Moves what is left on the candidates that must be emptied. */
void evacuate(size_t threads);

/* The bytes of pages filled with copies since the last marking started. */
size_t bytes_of_copies(void);
void forget_copies(void);
