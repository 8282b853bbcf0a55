/* The slots outside the young generation that may refer into it. They are its roots. */
#pragma once

#include "managed/handles.h"
#include "managed/slot_set.h"

extern HIDDEN struct slot_set remembered_in_heap;

/* Returns false if there is no room for the tables; nothing may then be young. */
bool remembered_start(void);

/* Inside a slow path, or a pause. Does nothing for a slot that is in no object and no handle. */
void remember(hh_ref *slot);

/* For whoever has just stored the object in the slot, inside a slow path. */
ALWAYS_INLINE void remember_if_young(hh_ref *slot, uintptr_t object)
{
    if (object && is_young(object) &&
        !(range_holds(space.addresses, (uintptr_t)slot) && is_young((uintptr_t)slot)))
        remember(slot);
}

/* For whoever has just moved an old object. */
ALWAYS_INLINE void remembered_follow(uintptr_t object, size_t size, uintptr_t copy)
{
    if (remembered_in_heap.covered.start && unlikely(slot_set_is_near(&remembered_in_heap, object)))
        slot_set_move(&remembered_in_heap, range_at((void *)object, size - HEADER_SIZE), copy);
}

bool is_remembered(const hh_ref *slot);

/* About how many have been added since the strong ones were last drained. */
size_t remembered_count(void);

/* The rest is for pauses. */

/* Forgets each slot of that strength, and visits it. */
void remembered_drain(enum strength strength, slot_visitor *visit, void *context);

void remembered_clear(void);

/* Forgets the slots of objects that the marking, which is complete, has not reached. */
void remembered_keep_marked(void);
