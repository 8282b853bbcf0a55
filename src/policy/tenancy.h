/* Whether the users of some pages have changed node, judged by the traces in which those were seen.
 * A change counts once it has lasted for the pages' patience: so many such traces in a row. */
#pragma once

#include "base/macros.h"

/* All zero for what has never changed node. */
struct tenancy {
    uint16_t home_only; /* sightings in a row, by the node that the pages lie on */
    uint16_t others_only;
    uint8_t moves; /* lately; each doubles the patience, until it outlasts the program's phases */
    bool is_seen_by_home : 1; /* in the current trace */
    bool is_seen_by_others : 1;
};

static inline void tenancy_note_use(struct tenancy *tenancy, bool is_by_home)
{
    tenancy->is_seen_by_home |= is_by_home;
    tenancy->is_seen_by_others |= !is_by_home;
}

/* After each trace. */
void tenancy_settle(struct tenancy *tenancy);

bool is_abandoned(const struct tenancy *tenancy);

/* `moves` for the same objects on their next node. */
uint8_t moves_after(uint8_t moves);

/* The same for pages that one thread, their owner, has filled with the objects that it used. */
struct cohort_tenancy {
    struct tenancy pages;
    bool was_private; /* the home has had them to itself: they are not known to be shared */
    uint16_t visits;  /* sightings by others since then */
    uint16_t owner_away;
    bool sees_owner_at_home; /* in the current trace: on the node where it filled them */
    bool sees_owner_away;
};

void cohort_tenancy_settle(struct cohort_tenancy *tenancy);

/* Whether the objects may go to whoever uses each first. Shared ones would only bounce. */
bool is_up_for_sorting(const struct cohort_tenancy *tenancy);
