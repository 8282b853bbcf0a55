/* Decides, from samples of the program's loads, when objects should go to the node that uses them.
 * Time is counted in traces. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* Who was seen using some pages in one trace. */
struct sighting {
    bool by_home : 1; /* the node that they lie on */
    bool by_others : 1;
};

/* What the sightings of those pages add up to. */
struct tenancy {
    uint16_t home_only;   /* sightings in a row */
    uint16_t others_only; /* likewise */
    uint16_t visits;      /* by others, since the home last had the pages to itself */
    bool was_private;     /* it has had them so: they are not known to be shared */
    struct sighting latest;
};

/* Adds `latest` in, and clears it. */
void tenancy_settle(struct tenancy *tenancy, size_t patience);

bool is_abandoned(const struct tenancy *tenancy, size_t patience);

/* Whether the objects may go to whoever uses each first. Shared ones would only bounce. */
bool is_up_for_sorting(const struct tenancy *tenancy, size_t patience);

struct use_counts {
    size_t traces;
    size_t samples;
    size_t remote;
    size_t stray; /* remote, and free to leave */
    size_t stale; /* through a slot that had not been used since the last flip */
};

/* All zero to begin with. */
struct follower {
    struct use_counts window;
    bool is_following;
    bool sees_remote_use;
    unsigned restlessness; /* each step doubles the patience */
    size_t calm_traces;    /* since that changed */
    unsigned failures;     /* in a row */
    double stray_before;   /* the share, at the latest relocation */
    double stray_after;
    struct moment began;
    struct moment rested; /* no relocation before this */
    struct moment retry;  /* none before this, unless much more has gone astray */
};

/* The sightings in a row that count as a change of users. */
size_t follower_patience(const struct follower *follower);

/* Objects have changed node. If that keeps happening, the patience outgrows the program's phases.
 */
void follower_note_departure(struct follower *follower);

/* Takes in a trace, and returns whether to start a relocation now. */
bool follower_observe(struct follower *follower, struct use_counts trace, struct moment now);

/* Whether the program may still be fetching its objects, which a marking would put an end to. */
bool follower_is_busy(const struct follower *follower, struct moment now);
