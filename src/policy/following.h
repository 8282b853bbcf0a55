/* Decides, from samples of the program's loads, when a relocation would bring objects to the nodes
 * that use them. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct use_share {
    size_t samples;
    size_t remote;
};

struct use_counts {
    size_t traces;
    struct use_share all;
    struct use_share loose;  /* on old pages whose objects may leave; the remote ones are strays */
    struct use_share placed; /* on those where use has put them for good */
    size_t stale;            /* through a slot that had not been used since the last flip */
};

/* All zero to begin with. */
struct follower {
    struct use_counts window;
    bool is_following;
    bool sees_remote_use;
    unsigned failures;   /* in a row */
    double remote_goal;  /* the share that the latest relocation had to get under */
    double remote_after; /* and what it reached */
    struct moment began;
    struct moment rested;    /* no relocation before this */
    struct moment retry;     /* none before this, unless much more is remote */
    struct moment long_shot; /* none before this that promises little */
};

/* Takes in a trace, and returns whether to start a relocation now. */
bool follower_observe(struct follower *follower, struct use_counts trace, struct moment now);

/* Whether the program may still be fetching its objects, which a marking would put an end to. */
bool follower_is_busy(const struct follower *follower, struct moment now);
