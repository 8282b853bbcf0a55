#include "top/top_view.h"

#include "analysis/phrases.h"
#include "base/text.h"
#include "document/report.h"
#include "support/memory.h"
#include "top/screen.h"

#include <langinfo.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_SIZE = 4096,
    CHART_MARGIN = 28, /* for its name and its peak */
    ROWS_FOR_CHARTS = 18,
};

struct pen {
    struct screen_size size;
    size_t row;
};

/* The last row is kept for the keys. */
__attribute__((format(printf, 3, 4))) static void put(struct pen *pen, bool is_inverse,
                                                      const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (pen->row + 1 < pen->size.rows)
        screen_put(pen->row++, line, is_inverse);
}

static void draw_process(struct pen *pen, const struct top_view *view)
{
    const json_t *const process = json_object_get(view->report, "process");
    const json_t *const words = json_object_get(process, "command");
    char command[LINE_SIZE / 2];
    struct text text = text_in(command, sizeof command);
    for (size_t i = 0; i < json_array_size(words); i++) {
        const char *const word = json_string_value(json_array_get(words, i));
        text_add_char(&text, ' ');
        text_add(&text, i == 0 ? basename(word) : word);
    }
    const size_t seconds = (size_t)number_at(process, "elapsed_seconds");
    put(pen, false, "pid %d   up %zu:%02zu:%02zu  %s", view->id, seconds / 3600, seconds / 60 % 60,
        seconds % 60, command);
}

static void draw_usage(struct pen *pen, const char *name, const json_t *figures)
{
    put(pen, false, "%-8s live %s   hot %s%s   cold %s%s", name,
        size_at(figures, "live_bytes").text, size_at(figures, "hot_bytes").text,
        share_of_live(figures, "hot_bytes").text, size_at(figures, "cold_bytes").text,
        share_of_live(figures, "cold_bytes").text);
}

static void draw_totals(struct pen *pen, const json_t *report)
{
    const json_t *const totals = json_object_get(report, "totals");
    const json_t *const managed = json_object_get(report, "managed");
    const json_t *const pauses = json_object_get(managed, "pauses");
    const json_t *const leaks = json_object_get(report, "gc");
    put(pen, false, "resident %s", size_at(totals, "resident_bytes").text);
    if (number_at(totals, "live_bytes") > 0 || !json_is_object(managed))
        draw_usage(pen, "malloc", totals);
    if (has_number(leaks, "leaked_bytes"))
        put(pen, false, "%-8s leaked %s", "", size_at(leaks, "leaked_bytes").text);
    if (!json_is_object(managed))
        return;
    draw_usage(pen, "managed", managed);
    put(pen, false, "%-8s frozen %s   cycles %.0f   pauses %.0f, at most %s", "",
        size_at(json_object_get(managed, "cold_storage"), "frozen_bytes").text,
        number_at(managed, "cycles"), number_at(pauses, "count"),
        time_at(pauses, "max_seconds").text);
}

static const char *bar_of(double share)
{
    static const char *const blocks[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const plain[] = {"_", ".", ":", "-", "=", "+", "*", "#"};
    const size_t levels = COUNT_OF(blocks);
    const size_t height = min_size((size_t)(share * (double)levels), levels - 1);
    return (strcmp(nl_langinfo(CODESET), "UTF-8") == 0 ? blocks : plain)[height];
}

/* Both heaps together; negative if neither is measured. */
static double peak_of(const json_t *points, size_t first, size_t end, const char *const keys[2])
{
    double peak = -1;
    for (size_t i = first; i < end; i++) {
        const json_t *const point = json_array_get(points, i);
        const double bytes = number_at(point, keys[0]) + number_at(point, keys[1]);
        if ((has_number(point, keys[0]) || has_number(point, keys[1])) && bytes > peak)
            peak = bytes;
    }
    return peak;
}

/* The whole run, from zero to the figure's own peak. */
static void draw_chart(struct pen *pen, const json_t *points, const char *name,
                       const char *const keys[2])
{
    const size_t count = json_array_size(points);
    const size_t width = min_size(count, excess(pen->size.columns, CHART_MARGIN));
    const double peak = peak_of(points, 0, count, keys);
    char bars[LINE_SIZE / 2];
    struct text text = text_in(bars, sizeof bars);
    for (size_t i = 0; i < width; i++) {
        const double bytes = peak_of(points, i * count / width, (i + 1) * count / width, keys);
        text_add(&text, bytes < 0 ? " " : bar_of(bytes / (peak + 1)));
    }
    if (peak >= 0)
        put(pen, false, "%-8s peak %9s  %s", name, size_of(peak).text, bars);
}

static void draw_charts(struct pen *pen, const json_t *report)
{
    const json_t *const points = json_object_get(json_object_get(report, "timeline"), "points");
    put(pen, false, " ");
    draw_chart(pen, points, "resident", (const char *[]){"resident_bytes", ""});
    draw_chart(pen, points, "live", (const char *[]){"live_bytes", "managed_live_bytes"});
    draw_chart(pen, points, "cold", (const char *[]){"cold_bytes", "managed_cold_bytes"});
}

static void draw_notes(struct pen *pen, const json_t *report)
{
    const json_t *const notes = json_object_get(report, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        put(pen, false, "note: %s", string_at(json_array_get(notes, i), "message", "?"));
}

static void draw_row(struct pen *pen, const struct top_row *entry)
{
    const struct row *const row = &entry->row;
    const struct phrase unknown = {"-"};
    char growth[sizeof unknown.text + 1] = "";
    if (entry->growth != 0)
        snprintf(growth, sizeof growth, "%c%s", entry->growth > 0 ? '+' : '-',
                 size_of(entry->growth > 0 ? entry->growth : -entry->growth).text);
    put(pen, false, "%9s %9s %9s %10s  %s", size_of(row->live_bytes).text,
        (row->measured ? size_of(row->hot_bytes) : unknown).text,
        (row->measured ? size_of(row->cold_bytes) : unknown).text, growth, row->label);
}

static void draw_table(struct pen *pen, struct top_view *view)
{
    const struct top_table *const table = &view->table;
    const enum order order = table->order;
    put(pen, false, " ");
    put(pen, true, "%9s %9s %9s %10s  site < its callers", order == BY_LIVE ? "[live]" : "live",
        order == BY_HOT ? "[hot]" : "hot", order == BY_COLD ? "[cold]" : "cold",
        order == BY_GROWTH ? "[growth]" : "growth");
    view->page_rows = excess(pen->size.rows, pen->row + 1);
    view->first_row = min_size(view->first_row, excess(table->count, view->page_rows));
    for (size_t i = view->first_row; i < view->first_row + view->page_rows; i++) {
        if (i < table->count)
            draw_row(pen, &table->rows[i]);
        else
            put(pen, false, " ");
    }
}

void top_draw(struct top_view *view)
{
    struct pen pen = {screen_size(), 0};
    draw_process(&pen, view);
    draw_totals(&pen, view->report);
    if (pen.size.rows >= ROWS_FOR_CHARTS)
        draw_charts(&pen, view->report);
    draw_notes(&pen, view->report);
    draw_table(&pen, view);
    char *const keys =
        formatted("q quit   s save a report   l h c g sort   arrows scroll   space %s",
                  view->is_paused ? "go on" : "pause");
    screen_put(pen.size.rows - 1, view->status ? view->status : keys, true);
    free(keys);
    fflush(stdout);
}
