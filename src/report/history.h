/* The live and hot bytes of the heaviest sites over time: a row for each, a column for each step.
 */
#pragma once

#include "policy/series.h"
#include "report/json_writer.h"
#include "report/snapshot.h"

enum {
    HISTORY_ROWS = 64,
    HISTORY_COLUMNS = 63, /* a report adds the present */
};

#define NOT_MEASURED SIZE_MAX

struct history_cell {
    size_t live_bytes; /* either may be NOT_MEASURED */
    size_t hot_bytes;
};

struct history_column {
    struct duration elapsed;
    struct history_cell cells[HISTORY_ROWS];
};

/* Empty when the series and the count are zero. */
struct history {
    struct series series;
    size_t row_count;
    struct site_id sites[HISTORY_ROWS];
    struct history_column columns[HISTORY_COLUMNS + 1];
};

void history_add(struct history *history, const struct snapshot *now, struct duration elapsed);

/* Returns HISTORY_ROWS if the site has none. */
size_t history_row_of(const struct history *history, struct site_id site);

/* Both end with the present. */
void write_history_times(struct json_writer *json, const struct history *history,
                         struct duration elapsed);
void write_site_history(struct json_writer *json, const struct history *history,
                        struct site_id site, struct usage now);
