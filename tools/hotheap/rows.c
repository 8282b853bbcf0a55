#include "rows.h"

#include "base/macros.h"
#include "memory.h"
#include "report.h"
#include "site_label.h"

#include <stdlib.h>
#include <string.h>

static const double little_live_bytes = 4 * MIB;
static const double verdict_share = 0.8;

enum view view_for(const json_t *report)
{
    const double live = number_at(json_object_get(report, "totals"), "live_bytes");
    const json_t *const peak = report_peak_totals(report);
    if (peak)
        return live < number_at(peak, "live_bytes") / 2 ? VIEW_PEAK : VIEW_LATEST;
    return live < little_live_bytes && live < report_allocated_bytes(report) / 2 ? VIEW_ALLOCATED
                                                                                 : VIEW_LATEST;
}

static struct row figures_of(const json_t *site, enum view view)
{
    const json_t *const figures = view == VIEW_PEAK ? json_object_get(site, "at_peak") : site;
    return (struct row){
        .weight = number_at(figures, view == VIEW_ALLOCATED ? "allocated_bytes" : "live_bytes"),
        .live_bytes = number_at(figures, "live_bytes"),
        .hot_bytes = number_at(figures, "hot_bytes"),
        .cold_bytes = number_at(figures, "cold_bytes"),
        .measured = number_at(figures, "hot_bytes") + number_at(figures, "cold_bytes") > 0,
    };
}

static int by_label(const void *left, const void *right)
{
    return strcmp(((const struct row *)left)->label, ((const struct row *)right)->label);
}

static int by_weight(const void *left, const void *right)
{
    const struct row *const a = left;
    const struct row *const b = right;
    if (a->weight != b->weight)
        return a->weight > b->weight ? -1 : 1;
    return by_label(left, right);
}

static void absorb(struct row *row, const struct row *other)
{
    row->weight += other->weight;
    row->live_bytes += other->live_bytes;
    row->hot_bytes += other->hot_bytes;
    row->cold_bytes += other->cold_bytes;
    row->measured |= other->measured;
}

static void merge_alike(struct rows *rows)
{
    qsort(rows->all, rows->count, sizeof *rows->all, by_label);
    size_t kept = 0;
    for (size_t i = 0; i < rows->count; i++) {
        const struct row row = rows->all[i];
        if (kept > 0 && by_label(&rows->all[kept - 1], &row) == 0) {
            absorb(&rows->all[kept - 1], &row);
            free(row.label);
        } else {
            rows->all[kept++] = row;
        }
    }
    rows->count = kept;
}

struct rows rows_of(const json_t *report, enum view view)
{
    const json_t *const sites = json_object_get(report, "sites");
    struct rows rows = {allocated(calloc(json_array_size(sites) + 1, sizeof(struct row))), 0};
    for (size_t i = 0; i < json_array_size(sites); i++) {
        struct row row = figures_of(json_array_get(sites, i), view);
        if (row.weight > 0) {
            row.label = site_label(report, json_array_get(sites, i));
            rows.all[rows.count++] = row;
        }
    }
    merge_alike(&rows);
    qsort(rows.all, rows.count, sizeof *rows.all, by_weight);
    return rows;
}

void rows_free(struct rows rows)
{
    for (size_t i = 0; i < rows.count; i++)
        free(rows.all[i].label);
    free(rows.all);
}

const char *row_verdict(const struct row *row)
{
    if (!row->measured)
        return "not measured";
    const double decisive = verdict_share * (row->hot_bytes + row->cold_bytes);
    return row->hot_bytes >= decisive ? "hot" : row->cold_bytes >= decisive ? "cold" : "mixed";
}
