/* Decides, from short traces of the program's loads, when laying objects out anew would pay. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* A smaller heap is fast however it is laid out. */
#define CACHE_SIZED_HEAP (4 * MIB)

struct load_trace {
    size_t loads;
    size_t stores;
    double far_share;   /* of loads that reached neither a recently used line nor its neighbour */
    double stale_share; /* of loads whose slot had not been used since the last flip */
    uint64_t sites;     /* a hashed set of the places in the code that loaded */
};

/* The share for `count` addresses in the order of their use. Not reentrant. */
double far_share(const uintptr_t *addresses, size_t count);

/* All zero to begin with. */
struct locality_tuner {
    bool is_relocating;
    bool has_gained;
    bool is_prompted;    /* another relocation is known to pay, in a way that traces do not show */
    size_t traces;       /* behind `score` */
    double score;        /* a running mean of the far share */
    double score_before; /* the latest relocation */
    double score_after;
    uint64_t sites_seen;
    uint64_t sites_tried;        /* those seen when the latest relocation began */
    unsigned failures;           /* in a row */
    struct moment linking_since; /* while traces are full of stores; otherwise zero */
    struct moment began;
    struct moment learning_until; /* what scores the new layout gives */
    struct moment rested;         /* no relocation before this, even in a new phase */
    struct moment retry;          /* none before this in the same phase */
};

/* Takes in a trace, and returns whether to start a relocation now. */
bool tuner_observe(struct locality_tuner *tuner, struct load_trace trace, struct moment now);

/* Whether the program may still be laying objects out, which a marking would put an end to. */
bool tuner_is_busy(const struct locality_tuner *tuner, struct moment now);

/* The time until the next trace. */
struct duration trace_interval(const struct locality_tuner *tuner, struct load_trace latest);
