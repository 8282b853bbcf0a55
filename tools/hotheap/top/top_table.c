#include "top/top_table.h"

#include "document/report.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static double figure_of(const struct top_row *row, enum order order)
{
    const double figures[] = {
        [BY_LIVE] = row->row.live_bytes,
        [BY_HOT] = row->row.hot_bytes,
        [BY_COLD] = row->row.cold_bytes,
        [BY_GROWTH] = row->growth,
    };
    return figures[order];
}

static int compare(const void *left, const void *right, void *context)
{
    const struct top_row *const a = left;
    const struct top_row *const b = right;
    const enum order wanted = *(enum order *)context;
    const enum order order = figure_of(a, wanted) != figure_of(b, wanted) ? wanted : BY_LIVE;
    if (figure_of(a, order) != figure_of(b, order))
        return figure_of(a, order) > figure_of(b, order) ? -1 : 1;
    return strcmp(a->row.label, b->row.label);
}

void top_table_sort(struct top_table *table, enum order order)
{
    table->order = order;
    if (table->count > 0)
        qsort_r(table->rows, table->count, sizeof *table->rows, compare, &order);
}

static void add_rows(struct top_table *table, struct rows rows, const char *prefix, bool is_first)
{
    for (size_t i = 0; i < rows.count; i++) {
        struct row row = rows.all[i];
        row.label = formatted("%s%s", prefix, row.label);
        *strchrnul(row.label, '\n') = strchr(row.label, '\n') ? ' ' : '\0';
        if (is_first)
            json_object_set_new(table->first_live_bytes, row.label, json_real(row.live_bytes));
        table->rows = with_room(table->rows, table->count, sizeof *table->rows);
        table->rows[table->count++] =
            (struct top_row){row, row.live_bytes - number_at(table->first_live_bytes, row.label)};
    }
    rows_free(rows);
}

static void drop_rows(struct top_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free(table->rows[i].row.label);
    free(table->rows);
    table->rows = NULL;
    table->count = 0;
}

void top_table_update(struct top_table *table, const json_t *report)
{
    const bool is_first = !table->first_live_bytes;
    if (is_first)
        table->first_live_bytes = json_object();
    drop_rows(table);
    add_rows(table, rows_of(report, VIEW_LATEST), "", is_first);
    add_rows(table, rows_of_types(report), "type ", is_first);
    top_table_sort(table, table->order);
}

void top_table_free(struct top_table *table)
{
    drop_rows(table);
    json_decref(table->first_live_bytes);
}
