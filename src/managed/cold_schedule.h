/* When to freeze, and when to collect cold storage. For the collector's
 * thread. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct freeze_plan {
    size_t most_bytes;   /* 0 if this cycle freezes nothing */
    uint64_t warm_since; /* the epoch from which a use keeps an object out */
    uint32_t least_age;  /* of a page, in cycles */
    double cold_as_dead;
};

/* Before a marking. With `is_timed`, the cycle runs because freezing was due. */
struct freeze_plan plan_freezing(bool is_timed);

/* Call often, and before asking whether freezing is due. */
void watch_reheats(struct moment now);

bool is_freezing_due(struct moment now);
bool is_cold_cycle_due(struct moment now);

struct freeze_outcome {
    size_t frozen_bytes;
    struct duration marking;
    bool was_capped;
    bool has_failed;
};

void after_freezing(struct freeze_outcome outcome);
void after_cold_cycle(struct duration length);
