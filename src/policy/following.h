/* Decides, from samples of the program's loads, when a relocation would bring objects to the nodes
 * that use them. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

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
    unsigned failures;     /* in a row */
    double stray_before;   /* the share, at the latest relocation */
    double stray_after;
    struct moment began;
    struct moment rested; /* no relocation before this */
    struct moment retry;  /* none before this, unless much more has gone astray */
};

/* Takes in a trace, and returns whether to start a relocation now. */
bool follower_observe(struct follower *follower, struct use_counts trace, struct moment now);

/* Whether the program may still be fetching its objects, which a marking would put an end to. */
bool follower_is_busy(const struct follower *follower, struct moment now);
