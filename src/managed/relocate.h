/* Moves objects off candidate pages. The program's threads and the collector's use the same
 * routine, and race for each object through its header. */
#pragma once

#include "managed/mutator.h"
#include "managed/object.h"
#include "managed/phase.h"

uintptr_t relocate_on_load(uintptr_t object, uint64_t header);

uintptr_t settle_frozen(uintptr_t frozen);

/* May find that the object has been frozen. */
ALWAYS_INLINE uintptr_t settle_in_heap(uintptr_t object)
{
    if (phase.relocations_since_marking == 0 && !phase.weaks_unswept)
        return object;
    uint64_t header = header_of(object);
    /* With no chains of corpses, the copy need not be waited for. A weak slot may still have one.
     */
    if (header & HEADER_FORWARDED && phase.relocations_since_marking == 1 && !phase.weaks_unswept)
        return header - HEADER_FORWARDED;
    object = current_copy(object, &header);
    if (is_frozen(object) || !is_candidate(page_of(object)) || header & HEADER_PINNED)
        return object;
    return relocate_on_load(object, header);
}

/* Inside a slow path: where the program must use an object from now on. */
ALWAYS_INLINE uintptr_t settle(uintptr_t object)
{
    if (likely(!is_frozen(object)))
        object = settle_in_heap(object);
    return unlikely(is_frozen(object)) ? settle_frozen(object) : object;
}

/* Ends this thread's copying for good, inside a slow path. */
void relocation_retire(void);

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

/* Moves what is left on the candidates that must be emptied. Returns false if it has stopped at
 * `*next_page` because a young collection is due. */
bool evacuate_from(size_t *next_page, size_t threads);

/* The bytes of pages filled with copies since the last marking started. */
size_t bytes_of_copies(void);
void forget_copies(void);
