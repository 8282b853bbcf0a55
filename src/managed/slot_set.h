/* A set of slots within one range of addresses: a bit for each, under two levels of summaries. It
 * never allocates, and going through it takes time for its members, not for the range. */
#pragma once

#include "base/atomic.h"
#include "base/range.h"
#include "managed/scan.h"

enum {
    SLOT_SET_LEVELS = 3
};

struct slot_set {
    struct range covered;              /* empty if there was no room for the tables */
    uint64_t *levels[SLOT_SET_LEVELS]; /* a bit above stands for a word below */
};

void slot_set_cover(struct slot_set *set, struct range addresses);

/* These three are for any thread, outside pauses or in them. */

/* Returns whether the slot is new to the set. */
bool slot_set_add(struct slot_set *set, const hh_ref *slot);
bool slot_set_has(const struct slot_set *set, const hh_ref *slot);

/* Members in `from` are replaced by those at the same offsets from `to`. */
void slot_set_move(struct slot_set *set, struct range from, uintptr_t to);

/* If not, the 2 MiB around the address have no member. */
static inline bool slot_set_is_near(const struct slot_set *set, uintptr_t address)
{
    return peek(set->levels[2][(address - set->covered.start) / (2 * MIB)]) != 0;
}

/* Takes each member below `end` out and visits it, from the top down. The visitor may put it back.
 * No other thread may use the set meanwhile. */
void slot_set_drain(struct slot_set *set, uintptr_t end, slot_visitor *visit, void *context);

/* Gives back the memory for a range of addresses in which nothing can be a member. */
void slot_set_discard(struct slot_set *set, struct range addresses);
