/* The slow ways of reading and writing a slot. All are called inside a slow path. */
#pragma once

#include "base/settings.h"
#include "managed/relocate.h"

/* Invariant: what the program holds during marking is marked, or will be. */
ALWAYS_INLINE void log_if_marking(uintptr_t object)
{
    if (load_relaxed(&phase.is_marking) && !is_newborn(page_of(object)) &&
        !bitmap_has(settings.hotness == KNOB_OFF ? space.marks : space.hot, object))
        packet_add(&mark_work, &this_mutator.log, (struct mark_task){.word = object | phase.good});
}

/* The object behind a word that was just read from the slot. If the slot has changed since, this
 * is still what the load saw. */
ALWAYS_INLINE uintptr_t heal(hh_ref *ref, uintptr_t word)
{
    if (!word || is_good(word))
        return address_in(word);
    const uintptr_t object = settle(address_in(word));
    log_if_marking(object);
    atomic_compare_exchange_strong(slot_of(ref), &word, object | phase.good);
    return object;
}

/* The acquire pairs with the release of a store, which publishes the object's contents. */
ALWAYS_INLINE uintptr_t barrier_load(hh_ref *ref)
{
    return heal(ref, load_acquire(slot_of(ref)));
}

/* The word to store. An object that came out of a conservative one has passed no barrier yet. */
ALWAYS_INLINE uintptr_t barrier_word(uintptr_t object)
{
    if (!object)
        return 0;
    log_if_marking(object);
    return object | phase.good;
}
