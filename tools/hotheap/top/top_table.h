/* The rows of `hotheap top`: sites and managed types together, and how each has changed. */
#pragma once

#include "analysis/rows.h"

enum order {
    BY_LIVE,
    BY_HOT,
    BY_COLD,
    BY_GROWTH,
};

struct top_row {
    struct row row; /* its label is one line */
    double growth;  /* in live bytes, since the first report */
};

/* All zero at first. */
struct top_table {
    struct top_row *rows;
    size_t count;
    enum order order;
    json_t *first_live_bytes; /* by label */
};

void top_table_update(struct top_table *table, const json_t *report);
void top_table_sort(struct top_table *table, enum order order);
void top_table_free(struct top_table *table);
