/* One thread's share of a young collection: it copies what slots reach, depth first, and points the
 * slots at the copies. A sub-graph goes to the node of its root, whichever thread copies it. Only
 * in the pause. */
#pragma once

#include "base/duration.h"
#include "managed/copy.h"
#include "managed/node_figures.h"

#include <hotheap.h>

/* In bytes. */
struct scavenged {
    size_t survived[OLDEST_AGE + 1]; /* by the age that they had */
    size_t promoted;
    size_t old_room; /* taken for those */
};

/* Where copies go on one node. */
struct destination {
    struct copy_buffer buffers[OLDEST_AGE]; /* by the age of their page; the old one lasts */
};

struct scavenger {
    _Alignas(CACHE_LINE) struct mark_stack stack; /* of slots, each with its word */
    bool is_contended;
    uint8_t tenuring_age; /* objects this old are promoted */
    struct scavenged tally;
    struct destination destinations[MAX_NODES];
    struct traced_objects traced;
};

/* Whether a page of this age is still young when the collection is over, if it is kept. */
ALWAYS_INLINE bool stays_young(uint8_t age)
{
    return age != AGE_OLD && age != OLDEST_AGE;
}

/* These add work: a slot_visitor, and a pointer_visitor that keeps the object in place. All raw
 * pointers must come before any drain. */
void scavenger_add_slot(hh_ref *slot, void *scavenger);
void scavenger_add_raw_pointer(uintptr_t address, void *scavenger);

/* Takes up to `count` tasks. Returns false if it found fewer. */
bool scavenger_work(struct scavenger *scavenger, size_t count);

/* Points a slot at where its young object has ended up, and remembers it if it must. */
void scavenger_update(hh_ref *slot, uintptr_t word, uintptr_t object);
