/* Live, hot and cold bytes by site, worked out with no lock while the program runs.
 *
 * A pool's live bytes are counted exactly, and divided among sites in proportion to its live
 * samples. Each part takes the pool's verdict. Large blocks are counted one by one. */
#pragma once

#include "base/duration.h"
#include "malloc/sites.h"
#include "report/touches.h"

struct usage {
    size_t live_bytes;
    size_t hot_bytes; /* these two cover only what has a verdict */
    size_t cold_bytes;
};

static inline bool has_verdict(struct usage usage)
{
    return usage.hot_bytes + usage.cold_bytes > 0;
}

enum placement {
    PLACED_IN_SHARED_SLABS,
    PLACED_IN_OWN_SLABS,
    PLACED_AS_LARGE,
    PLACEMENT_COUNT,
};

struct site_usage {
    struct usage usage;
    size_t placed_bytes[PLACEMENT_COUNT];
    size_t samples;
    double probed_pages;
    struct site_groups groups;
};

struct snapshot {
    struct moment taken_at; /* zero if never */
    bool has_resident_bytes;
    size_t resident_bytes;
    size_t heap_bytes;
    struct usage total;
    size_t site_count;
    struct site_usage sites[SITE_LIMIT];
};

/* Not reentrant. */
void snapshot_take(struct snapshot *snapshot);
