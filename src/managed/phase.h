/* What the barriers need to know of the collector: the good colour, and which work is under way. */
#pragma once

#include "managed/object.h"

#include <hotheap.h>

#define LARGEST_ADDRESS (((uintptr_t)1 << 48) - 1)
#define COLOUR_OF_COLLECTOR ((uintptr_t)1 << 48) /* added to an epoch, makes it never good */
#define FIRST_COLOUR ((uintptr_t)1 << EPOCH_SHIFT)

enum {
    EPOCH_SHIFT = 49,
    EPOCH_COUNT = 1 << 14,
    OLDEST_EPOCH = EPOCH_COUNT / 4, /* marking renews older colours before they can come round */
    EPOCHS_PER_MARKING = 64,        /* at most, before another marking is due */
};

/* Changes only in pauses, except where it says so. A slow path sees one state throughout. */
struct phase {
    _Alignas(CACHE_LINE) uintptr_t good;
    uint64_t epochs;                    /* how many the flips have passed */
    uint32_t cycle;                     /* counts starts of marking */
    uint32_t relocation;                /* the open one, or 0 */
    uintptr_t marking_colour;           /* the good one when marking last started */
    uint32_t relocations_since_marking; /* the most corpses that a strong slot can lead through */
    size_t hot_epochs;                  /* during marking: a colour this young means recent use */
    bool traces_cold;                   /* the latest marking is that of a cold cycle */
    bool logs_stores;                   /* during marking: raw pointers move unseen by loads */
    bool has_newborn_corpses;           /* during marking: some that it will not heal slots of */
    _Atomic bool is_marking;            /* also cleared outside a pause, to abandon a cycle */
    _Atomic bool weaks_unswept;         /* cleared outside a pause */
    _Atomic bool is_tracing;            /* set and cleared outside pauses: see load_trace.h */
};

extern HIDDEN struct phase phase;

ALWAYS_INLINE _Atomic uintptr_t *slot_of(hh_ref *ref)
{
    return (_Atomic uintptr_t *)&ref->bits;
}

ALWAYS_INLINE uintptr_t address_in(uintptr_t word)
{
    return word & LARGEST_ADDRESS;
}

ALWAYS_INLINE bool is_good(uintptr_t word)
{
    return (word ^ phase.good) <= LARGEST_ADDRESS;
}

ALWAYS_INLINE size_t epochs_since(uintptr_t word)
{
    return ((phase.good >> EPOCH_SHIFT) - (word >> EPOCH_SHIFT)) % EPOCH_COUNT;
}

/* The word for a slot that the program has not used. A frozen one has the same epoch always, so
 * that it compresses; but not 0, which would pass for good while loads are diverted. */
static inline uintptr_t unused_word(uintptr_t object)
{
    return object | COLOUR_OF_COLLECTOR | (is_frozen(object) ? FIRST_COLOUR : phase.good);
}

ALWAYS_INLINE bool is_candidate(const struct page *page)
{
    return phase.relocation && peek(page->candidate_in[phase.relocation % 2]) == phase.relocation;
}

/* During a marking and its sweep. */
ALWAYS_INLINE bool is_newborn(const struct page *page)
{
    return page->born_in == phase.cycle;
}

struct stopped_world;

struct marking_order {
    uint64_t
        warm_since; /* the epoch from which a use makes an object hot; 0 for the last marking's */
    bool traces_cold;
};

/* These four are for pauses. A flip makes a colour good that no thread has held lately. */
void flip_colour(const struct stopped_world *world);

void phase_start_marking(const struct stopped_world *world, struct marking_order order,
                         bool logs_stores);
void phase_end_marking(void);

/* Lets slots lead to corpses that no relocation has made. */
void phase_leave_corpses(const struct stopped_world *world);

/* Tells the inline store where the ages are. */
void publish_ages(void);

/* These make the inline paths take their slow ways always, or only when they must. */
void divert_loads(bool always);
void divert_stores(bool always);
