/* The tables that a person reads: their rows and the order of those. */
#pragma once

#include "analysis/view.h"

#include <stdbool.h>

/* One or more sites or types with the same label. */
struct row {
    char *label;
    const json_t *item; /* the heaviest of them */
    double item_weight;
    double weight; /* what the view ranks by */
    double live_bytes, hot_bytes, cold_bytes, pinned_bytes;
    double direct_bytes, lost_blocks;
    bool measured;
};

struct rows {
    struct row *all;
    size_t count;
};

/* The rows of a resolved report that have any weight, heaviest first. */
struct rows rows_of(const json_t *report, enum view view);
struct rows rows_of_types(const json_t *report);
struct rows rows_of_pinning_sites(const json_t *report);             /* weighed by what they pin */
struct rows rows_of_leaks(const json_t *report, const char *weight); /* a key of `leaks` */
void rows_free(struct rows rows);

/* "hot", "cold", "mixed" or "not measured". */
const char *row_verdict(const struct row *row);
