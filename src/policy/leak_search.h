/* When to look for unreachable blocks, and when to say that a site keeps growing. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct search_result {
    size_t occupied_bytes;    /* at its start, less what it freed */
    size_t reclaimable_bytes; /* what it freed, and what the next one may */
    size_t reachable_bytes;
    struct duration cost;
    size_t failures; /* in a row, up to this one */
};

struct search_plan {
    size_t growth;        /* of the heap, that calls for the next collection */
    struct duration rest; /* before which none starts */
};

struct search_plan plan_next_search(struct search_result last, bool reclaims);

/* A heap that grows slowly is looked at too, when that is cheap for the time that has passed. */
bool is_search_overdue(struct search_result last, size_t growth, struct duration waited);

/* A site's reachable bytes over the collections. All zero to begin with. */
struct trend {
    size_t level;
    size_t rises;
    struct duration last_rise;
};

/* `age` is the time since the first collection. */
struct trend trend_after(struct trend trend, size_t bytes, struct duration age);
bool keeps_growing(struct trend trend, struct duration age);

bool stays_cold(size_t hot_bytes, size_t cold_bytes);
