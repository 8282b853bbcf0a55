/* The slow ways of the barriers, and the operations on references that are never inline. */
#include "api.h"

#include "managed/barrier.h"
#include "managed/eden.h"
#include "managed/load_sites.h"
#include "managed/load_trace.h"
#include "managed/remembered.h"

void *hh_load_slowly_(hh_ref *ref)
{
    const uintptr_t site = (uintptr_t)__builtin_return_address(0);
    slow_path_begin();
    this_mutator.load_site = site;
    const uintptr_t word = load_acquire(slot_of(ref)); /* as in barrier_load */
    uintptr_t object = heal(ref, word);
    if (unlikely(load_relaxed(&phase.is_tracing)) && object)
        record_load(object, ref, !is_good(word), site);
    this_mutator.load_site = 0;
    HH_HOLD_(object);
    slow_path_end();
    if (unlikely(this_mutator.bytes_until_tally < 0))
        this_mutator.bytes_until_tally = tally_load_site(site, this_mutator.bytes_until_tally);
    return (void *)object;
}

void hh_store_slowly_(hh_ref *ref, void *object)
{
    slow_path_begin();
    store_release(slot_of(ref), barrier_word((uintptr_t)object)); /* for barrier_load */
    if (load_relaxed(&phase.is_tracing) && object)
        record_store();
    remember_if_young(ref, (uintptr_t)object);
    slow_path_end();
    eden_check_remembered();
}

void hh_remember_(hh_ref *ref, void *object)
{
    no_stop_begin();
    remember_if_young(ref, (uintptr_t)object);
    no_stop_end();
    eden_check_remembered();
}

/* Once healed, the slot can differ from the expected word only by holding another object, or the
 * same one under a colour that a late store gave it. */
bool hh_compare_and_swap(hh_ref *ref, void *expected, void *desired)
{
    bool is_swapped = false;
    slow_path_begin();
    while (!is_swapped && barrier_load(ref) == (uintptr_t)expected) {
        uintptr_t word = expected ? (uintptr_t)expected | phase.good : 0;
        is_swapped =
            atomic_compare_exchange_strong(slot_of(ref), &word, barrier_word((uintptr_t)desired));
    }
    if (is_swapped)
        remember_if_young(ref, (uintptr_t)desired);
    slow_path_end();
    eden_check_remembered();
    return is_swapped;
}

static bool is_in_precise_object(const hh_ref *slot)
{
    if (!range_holds(used_addresses(), (uintptr_t)slot))
        return false;
    const enum page_kind kind = page_kind(page_of((uintptr_t)slot));
    if (kind == PAGE_MOVABLE || kind == PAGE_CONSERVATIVE)
        return kind == PAGE_MOVABLE;
    const uintptr_t object = object_holding((uintptr_t)slot);
    return object && types[type_index_in(header_of(object))]->scan == SCAN_FIELDS;
}

/* A frozen object need not come back for its reference to be copied, unless a marker might miss the
 * copy. */
static bool copy_if_frozen(hh_ref *to, hh_ref *from)
{
    if (likely(!is_frozen(load_relaxed(slot_of(from)))))
        return false;
    slow_path_begin();
    const uintptr_t word = load_acquire(slot_of(from)); /* as any load */
    const bool is_copied = is_frozen(word) && !phase.is_marking && is_in_precise_object(to);
    if (is_copied)
        store_release(slot_of(to), word); /* as any store */
    slow_path_end();
    return is_copied;
}

void hh_copy_refs(hh_ref *to, hh_ref *from, size_t count)
{
    const bool is_backwards = (uintptr_t)to - (uintptr_t)from < count * sizeof *to;
    for (size_t done = 0; done < count; done++) {
        const size_t index = is_backwards ? count - 1 - done : done;
        if (!copy_if_frozen(&to[index], &from[index]))
            hh_store(&to[index], hh_load(&from[index]));
    }
}
