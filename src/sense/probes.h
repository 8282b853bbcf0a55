/* The ranges that one window watches, and how they are chosen. */
#pragma once

#include "malloc/spans.h"
#include "os/proc.h"
#include "pages/mappings.h"

struct probe {
    struct span span;
    double weight;       /* the live bytes that it stands for; 0 if it is not part of the sample */
    bool decides_on_run; /* its result goes to huge_runs_judge */

    /* The result. It is whole once `covered_bytes` is the length of the span. */
    struct page_usage usage;
    size_t covered_bytes;
};

/* In address order, with no overlaps. */
struct probe_set {
    struct probe probes[ISOLATION_LIMIT];
    size_t count;
};

/* Samples each group's spans evenly by live bytes, from a random start. Call after
 * verdicts_open_window. `width` is that of next_probe_width. */
void choose_probes(struct probe_set *set, size_t width, bool huge_pages);
