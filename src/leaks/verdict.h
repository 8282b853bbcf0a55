/* What a snapshot answers: a greeting, one summary, then as many of each other record as that says.
 */
#pragma once

#include "base/duration.h"
#include "malloc/sites.h"
#include "malloc/watches.h"

/* Says that the program may go on. */
typedef char greeting;

struct amount {
    size_t bytes;
    size_t blocks;
};

/* A lost block is indirect if another points to it. Of a ring that nothing else points to, one
 * block is direct. */
struct leak_figures {
    size_t reachable_bytes;
    struct amount direct;
    struct amount indirect;
    size_t doomed_bytes;
};

struct verdict_summary {
    struct leak_figures total;
    size_t reclaimable_bytes; /* lost, and allowed to be freed now or next time */
    struct duration marking;
    size_t markers;
    size_t mark_overflows;
    bool has_unmatched_name;

    size_t site_count; /* struct leak_figures, one for each site */
    size_t link_count;
    size_t tract_count;
};

/* Indirect blocks of one site that were reached from direct blocks of another. */
struct leak_link {
    struct site_id site;
    struct site_id holder;
    struct amount amount;
};

enum {
    LINK_LIMIT = 1 << 14
};

/* All but the tracts. */
struct answer {
    struct verdict_summary summary;
    struct leak_figures sites[SITE_LIMIT];
    struct leak_link links[LINK_LIMIT];
};

/* For a tract with reclaimable blocks. */
struct tract_verdict {
    uintptr_t start;
    bool is_large;
    struct slab_blocks lost;
    struct slab_blocks doomed;
};
