#include "rows.h"

#include "base/macros.h"
#include "memory.h"
#include "phrases.h"
#include "report.h"
#include "site_label.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>

enum {
    TYPE_WIDTH = 56
};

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

static struct row row_of(const json_t *figures, const char *weight)
{
    return (struct row){
        .weight = number_at(figures, weight),
        .live_bytes = number_at(figures, "live_bytes"),
        .hot_bytes = number_at(figures, "hot_bytes"),
        .cold_bytes = number_at(figures, "cold_bytes"),
        .pinned_bytes = number_at(figures, "pinned_bytes"),
        .direct_bytes = number_at(figures, "direct_bytes"),
        .lost_blocks = number_at(figures, "direct_blocks") + number_at(figures, "indirect_blocks"),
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
    if (other->weight > row->weight)
        row->item = other->item;
    row->weight += other->weight;
    row->live_bytes += other->live_bytes;
    row->hot_bytes += other->hot_bytes;
    row->cold_bytes += other->cold_bytes;
    row->pinned_bytes += other->pinned_bytes;
    row->direct_bytes += other->direct_bytes;
    row->lost_blocks += other->lost_blocks;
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

typedef char *labeller(const json_t *report, const json_t *item);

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
    for (size_t i = 0; i < count; i++) {
        const json_t *const item = json_array_get(table.items, i);
        struct row row =
            row_of(table.moment ? json_object_get(item, table.moment) : item, table.weight);
        if (row.weight > 0) {
            row.item = item;
            row.label = table.label(report, item);
            rows.all[rows.count++] = row;
        }
    }
    merge_alike(&rows);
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

static char *type_label(const json_t *report, const json_t *type)
{
    (void)report;
    char *const label = printable(string_at(type, "name", "?"));
    shorten(label, TYPE_WIDTH);
    return label;
}

struct rows rows_of_types(const json_t *report)
{
    const json_t *const types = managed_part(report, "types");
    return rows_from(report, (struct table){types, NULL, "live_bytes", type_label});
}

struct rows rows_of_pinning_sites(const json_t *report)
{
    const json_t *const sites = managed_part(report, "conservative_sites");
    return rows_from(report, (struct table){sites, NULL, "pins_bytes", site_label});
}

struct rows rows_of_leaks(const json_t *report, const char *weight)
{
    const json_t *const sites = json_object_get(report, "sites");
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

void print_label(FILE *out, const struct row *row)
{
    const char *const callers = strchrnul(row->label, '\n');
    fprintf(out, "%.*s\n", (int)(callers - row->label), row->label);
    if (*callers)
        fprintf(out, "%11s%s\n", "", callers + 1);
}

void print_rest(FILE *out, struct rows rows, size_t shown, const char *noun)
{
    double rest = 0;
    for (size_t i = shown; i < rows.count; i++)
        rest += rows.all[i].weight;
    if (shown < rows.count)
        print_line(out, "%9s in %zu more %s%s", size_of(rest).text, rows.count - shown, noun,
                   rows.count - shown == 1 ? "" : "s");
}
