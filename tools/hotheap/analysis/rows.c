#include "analysis/rows.h"

#include "analysis/site_label.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/numbering.h"

#include <stdlib.h>
#include <string.h>

static const double verdict_share = 0.8;

static int by_weight(const void *left, const void *right)
{
    const struct row *const a = left;
    const struct row *const b = right;
    if (a->weight != b->weight)
        return a->weight > b->weight ? -1 : 1;
    return strcmp(a->label, b->label);
}

static void add_item(struct row *row, const json_t *item, const json_t *figures, double weight)
{
    if (weight > row->item_weight) {
        row->item = item;
        row->item_weight = weight;
    }
    row->weight += weight;
    row->live_bytes += number_at(figures, "live_bytes");
    row->hot_bytes += number_at(figures, "hot_bytes");
    row->cold_bytes += number_at(figures, "cold_bytes");
    row->pinned_bytes += number_at(figures, "pinned_bytes");
    row->direct_bytes += number_at(figures, "direct_bytes");
    row->lost_blocks += number_at(figures, "direct_blocks") + number_at(figures, "indirect_blocks");
    row->measured = row->hot_bytes + row->cold_bytes > 0;
}

typedef char *labeller(struct places *places, const json_t *item);

/* The figures are each item's own or, with a `moment`, those under that key. */
struct table {
    const json_t *items;
    const char *moment;
    const char *weight;
    labeller *label;
};

static struct rows rows_from(const json_t *report, struct table table)
{
    const size_t count = json_array_size(table.items);
    struct rows rows = {allocated(calloc(count + 1, sizeof(struct row))), 0};
    struct places *const places = places_new(report);
    struct numbering *const labels = numbering_new();
    for (size_t i = 0; i < count; i++) {
        const json_t *const item = json_array_get(table.items, i);
        const json_t *const figures = table.moment ? json_object_get(item, table.moment) : item;
        if (number_at(figures, table.weight) <= 0)
            continue;
        char *const label = table.label(places, item);
        const size_t number = number_of_string(labels, label);
        if (number == rows.count)
            rows.all[rows.count++].label = label;
        else
            free(label);
        add_item(&rows.all[number], item, figures, number_at(figures, table.weight));
    }
    numbering_free(labels);
    places_free(places);
    qsort(rows.all, rows.count, sizeof *rows.all, by_weight);
    return rows;
}

struct rows rows_of(const json_t *report, enum view view)
{
    return rows_from(report,
                     (struct table){
                         .items = json_object_get(report, "sites"),
                         .moment = view == VIEW_PEAK ? "at_peak" : NULL,
                         .weight = view == VIEW_ALLOCATED ? "allocated_bytes" : "live_bytes",
                         .label = site_label,
                     });
}

static char *label_type(struct places *places, const json_t *type)
{
    (void)places;
    return type_label(type);
}

struct rows rows_of_types(const json_t *report)
{
    const json_t *const types = managed_part(report, "types");
    return rows_from(report, (struct table){types, NULL, "live_bytes", label_type});
}

struct rows rows_of_pinning_sites(const json_t *report)
{
    const json_t *const sites = managed_part(report, "conservative_sites");
    return rows_from(report, (struct table){sites, NULL, "pins_bytes", site_label});
}

struct rows rows_of_leaks(const json_t *report, const char *weight)
{
    const bool has_searched = json_is_object(json_object_get(report, "gc"));
    const json_t *const sites = has_searched ? json_object_get(report, "sites") : NULL;
    return rows_from(report, (struct table){sites, "leaks", weight, site_label});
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
