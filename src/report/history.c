#include "report/history.h"

static struct history_cell cell_of(struct usage usage)
{
    const bool is_known = has_verdict(usage) || usage.live_bytes == 0;
    return (struct history_cell){usage.live_bytes, is_known ? usage.hot_bytes : NOT_MEASURED};
}

static void merge_columns(void *sample, const void *later_sample)
{
    struct history_cell *const cells = ((struct history_column *)sample)->cells;
    const struct history_cell *const later = ((const struct history_column *)later_sample)->cells;
    for (size_t row = 0; row < HISTORY_ROWS; row++)
        if (cells[row].live_bytes == NOT_MEASURED || later[row].live_bytes >= cells[row].live_bytes)
            cells[row] = later[row];
}

size_t history_row_of(const struct history *history, struct site_id site)
{
    for (size_t row = 0; row < history->row_count; row++)
        if (history->sites[row].index == site.index)
            return row;
    return HISTORY_ROWS;
}

/* What it takes to displace the row. A site that is gone fades as the run goes on. The margin
 * keeps two of about one size from taking turns. */
static size_t weight_of(const struct history *history, size_t row, const struct snapshot *now)
{
    size_t mean = 0;
    for (size_t i = 0; i < history->series.count; i++) {
        const size_t bytes = history->columns[i].cells[row].live_bytes;
        mean += bytes == NOT_MEASURED ? 0 : bytes / history->series.count;
    }
    const size_t weight = max_size(mean, now->sites[history->sites[row].index].usage.live_bytes);
    return weight + weight / 8;
}

static size_t lightest_of(const size_t weights[HISTORY_ROWS])
{
    size_t lightest = 0;
    for (size_t row = 1; row < HISTORY_ROWS; row++)
        if (weights[row] < weights[lightest])
            lightest = row;
    return lightest;
}

/* While there are rows to spare, a site that has none has never held anything. */
static void admit_heavy_sites(struct history *history, const struct snapshot *now)
{
    const size_t past = history->row_count < HISTORY_ROWS ? 0 : NOT_MEASURED;
    size_t weights[HISTORY_ROWS] = {0};
    for (size_t row = 0; row < history->row_count; row++)
        weights[row] = max_size(weight_of(history, row, now), 1);

    size_t row = lightest_of(weights);
    for (struct site_id site = {0}; site.index < now->site_count; site.index++) {
        const size_t bytes = now->sites[site.index].usage.live_bytes;
        if (bytes <= weights[row] || history_row_of(history, site) < HISTORY_ROWS)
            continue;
        history->sites[row] = site;
        history->row_count = max_size(history->row_count, row + 1);
        for (size_t i = 0; i < history->series.count; i++)
            history->columns[i].cells[row] = (struct history_cell){past, past};
        weights[row] = bytes;
        row = lightest_of(weights);
    }
}

void history_add(struct history *history, const struct snapshot *now, struct duration elapsed)
{
    static const struct sample_kind kind = {sizeof(struct history_column), HISTORY_COLUMNS,
                                            merge_columns};
    admit_heavy_sites(history, now);
    struct history_column *const column = &history->columns[history->series.count];
    column->elapsed = elapsed;
    for (size_t row = 0; row < history->row_count; row++)
        column->cells[row] = cell_of(now->sites[history->sites[row].index].usage);
    series_extend(&history->series, history->columns, &kind);
}

void write_history_times(struct json_writer *json, const struct history *history,
                         struct duration elapsed)
{
    json_open_list(json, "history_seconds");
    for (size_t i = 0; i < history->series.count; i++)
        json_seconds(json, NULL, history->columns[i].elapsed);
    json_seconds(json, NULL, elapsed);
    json_close_list(json);
}

static void write_bytes(struct json_writer *json, size_t bytes)
{
    json_number_if(json, NULL, bytes != NOT_MEASURED, bytes);
}

void write_site_history(struct json_writer *json, const struct history *history,
                        struct site_id site, struct usage now)
{
    const size_t row = history_row_of(history, site);
    if (row == HISTORY_ROWS) {
        json_null(json, "history");
        return;
    }
    json_open_object(json, "history");
    json_open_list(json, "live_bytes");
    for (size_t i = 0; i < history->series.count; i++)
        write_bytes(json, history->columns[i].cells[row].live_bytes);
    write_bytes(json, now.live_bytes);
    json_close_list(json);
    json_open_list(json, "hot_bytes");
    for (size_t i = 0; i < history->series.count; i++)
        write_bytes(json, history->columns[i].cells[row].hot_bytes);
    write_bytes(json, cell_of(now).hot_bytes);
    json_close_list(json);
    json_close_object(json);
}
