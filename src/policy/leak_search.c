#include "policy/leak_search.h"

/* Rests, as multiples of a collection's cost. */
enum {
    REST_WHILE_GROWING = 20,
    REST_WHILE_STEADY = 100,
};

/* The first look at a site counts as a rise. */
enum {
    RISES_OF_A_TREND = 4
};

/* Only finding can wait for a cheap moment. Reclaiming cannot, but a heap without garbage is left
 * to grow further. A leak takes two collections to go, so three steps of it are held at the peak.
 */
struct search_plan plan_next_search(struct search_result last, bool reclaims)
{
    if (!reclaims || last.failures > 1)
        return (struct search_plan){max_size(last.occupied_bytes, 16 * MIB),
                                    .rest = {last.cost.ns * REST_WHILE_GROWING}};
    if (last.reclaimable_bytes < max_size(last.reachable_bytes / 8, 4 * MIB))
        return (struct search_plan){.growth = max_size(2 * last.occupied_bytes, 32 * MIB)};
    return (struct search_plan){.growth = max_size(last.reachable_bytes / 2, 16 * MIB)};
}

bool is_search_overdue(struct search_result last, size_t growth, struct duration waited)
{
    return growth >= max_size(last.occupied_bytes / 32, MIB) &&
           waited.ns >= milliseconds(10000).ns && waited.ns >= last.cost.ns * REST_WHILE_STEADY;
}

/* The figures come from samples, so a small change is no change. */
struct trend trend_after(struct trend trend, size_t bytes, struct duration age)
{
    const size_t margin = max_size(trend.level / 8, 256 * KIB);
    if (bytes >= trend.level + margin)
        return (struct trend){bytes, trend.rises + 1, age};
    return bytes + margin <= trend.level ? (struct trend){.level = bytes} : trend;
}

bool keeps_growing(struct trend trend, struct duration age)
{
    return trend.rises >= RISES_OF_A_TREND && trend.last_rise.ns >= age.ns / 2;
}

bool stays_cold(size_t hot_bytes, size_t cold_bytes)
{
    return cold_bytes > 0 && cold_bytes >= 2 * hot_bytes;
}
