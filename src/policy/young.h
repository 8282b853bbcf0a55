/* How large eden should be, when its survivors are promoted, and when to do without it. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

#define SMALLEST_EDEN (512 * KIB)

enum {
    LONGEST_TENURING = 3
};

/* What a young collection found. Sizes are in bytes. */
struct young_outcome {
    size_t allocated;      /* since the one before */
    size_t survived;       /* of any age */
    size_t survived_again; /* the part that had survived before */
    size_t promoted;
    struct duration pause;
    struct duration copying; /* the part of the pause that grows with the survivors */
    bool is_cut_short;
};

struct young_limits {
    struct duration pause_target;
    struct duration interval; /* since the collection before */
    size_t old_bytes;
};

/* All zero to begin with. */
struct young_policy {
    size_t eden;
    size_t largest;     /* for eden, in proportion to the heap */
    size_t aged;        /* bytes that the latest collection left young */
    size_t survived;    /* in the latest collection */
    uint8_t haste;      /* how much earlier than at the longest objects are promoted */
    bool is_proven;     /* most objects have died young once; until then a pause gets less time */
    unsigned successes; /* collections in a row that paid */
    unsigned failures;  /* collections in a row that did not */
    unsigned stretches; /* of allocating old, with no lasting success between them */
};

struct young_plan {
    uint8_t tenuring_age; /* an object is promoted when it survives this many collections */
    size_t threads;
    struct duration time_limit; /* for copying; what is left then becomes old where it is */
    bool is_hasty;              /* looks at the clock and shares work after every few objects */
};

struct young_plan young_plan(const struct young_policy *policy, struct duration pause_target,
                             size_t processors);

size_t young_eden_size(const struct young_policy *policy);

/* These return how many bytes to allocate old before eden is used again, which is mostly 0. */
size_t young_adapt(struct young_policy *policy, struct young_outcome outcome,
                   struct young_limits limits);
size_t young_give_up(struct young_policy *policy);

/* `room` is what the old generation leaves of the heap's limit. */
size_t largest_eden(size_t room);

/* How many remembered slots a pause has time for. */
static inline size_t remembered_limit(struct duration pause_target)
{
    return max_size((size_t)pause_target.ns / 128, 1024);
}
