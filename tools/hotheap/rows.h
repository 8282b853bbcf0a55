/* The table of sites that a person reads: which moment it shows, its rows and their order. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

enum view {
    VIEW_LATEST,    /* live bytes when the report was written */
    VIEW_PEAK,      /* live bytes at the heap's peak, because most were freed since */
    VIEW_ALLOCATED, /* bytes ever allocated, because little is live and no peak is on record */
};

/* One or more sites with the same label. */
struct row {
    char *label;
    double weight; /* what the view ranks by */
    double live_bytes, hot_bytes, cold_bytes;
    bool measured;
};

struct rows {
    struct row *all;
    size_t count;
};

enum view view_for(const json_t *report);

/* The rows of a resolved report that have any weight, heaviest first. */
struct rows rows_of(const json_t *report, enum view view);
void rows_free(struct rows rows);

/* "hot", "cold", "mixed" or "not measured". */
const char *row_verdict(const struct row *row);
