/* What the collections have found. Only the background thread writes here; others may read the
 * figures as statistics. */
#pragma once

#include "leaks/verdict.h"
#include "policy/leak_search.h"

struct site_findings {
    struct leak_figures latest;
    size_t reclaimed_bytes;
    struct trend trend;
    bool is_growing;
    uint16_t first_link; /* its links are side by side */
    uint16_t link_count;
};

struct findings {
    size_t collections;
    bool is_final; /* the latest was made for the last report */
    struct moment latest_at;
    struct verdict_summary latest;
    size_t reclaimed_bytes;
    struct duration total_pause;
    struct duration longest_pause;
    _Atomic int64_t paced_ns; /* added to by the threads that wait */

    struct site_findings sites[SITE_LIMIT];
    struct leak_link links[LINK_LIMIT];
};

extern HIDDEN struct findings findings;

void findings_add_pause(struct duration length);
void findings_add(const struct answer *answer);

/* The child of a fork has the parent's leaks, but has not yet looked. */
void findings_reset_in_child(void);
