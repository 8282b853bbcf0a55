/* About one screen for a person: the totals, the top sites, the managed heap, the notes. */
#include "render.h"

#include "base/text.h"
#include "leak_text.h"
#include "managed_text.h"
#include "phrases.h"
#include "report.h"
#include "rows.h"
#include "terminal.h"
#include "use_text.h"

#include <stdlib.h>
#include <string.h>

enum {
    COMMAND_WIDTH = 56
};

static void print_totals(FILE *out, const json_t *totals)
{
    print_line(out, "resident %s   live %s   hot %s%s   cold %s%s",
               size_at(totals, "resident_bytes").text, size_at(totals, "live_bytes").text,
               size_at(totals, "hot_bytes").text, share_of_live(totals, "hot_bytes").text,
               size_at(totals, "cold_bytes").text, share_of_live(totals, "cold_bytes").text);
}

static const char *moment_of(const json_t *process)
{
    const char *const reason = string_at(process, "reason", "");
    if (strcmp(reason, "exit") == 0)
        return "at exit";
    return strcmp(reason, "sandbox") == 0 ? "on entering its sandbox" : "while running";
}

static void print_process(FILE *out, const json_t *process)
{
    char buffer[2 * COMMAND_WIDTH];
    struct text line = text_in(buffer, sizeof buffer);
    const json_t *const words = json_object_get(process, "command");
    const char *const first = json_string_value(json_array_get(words, 0));
    text_add(&line, basename(first ? first : string_at(process, "program", "?")));
    for (size_t i = 1; i < json_array_size(words); i++) {
        text_add_char(&line, ' ');
        text_add(&line, json_string_value(json_array_get(words, i)));
    }
    char *const command = printable(buffer);
    shorten(command, COMMAND_WIDTH);
    struct phrase pid = {""};
    struct phrase age = {""};
    if (has_number(process, "pid"))
        snprintf(pid.text, sizeof pid.text, " (pid %.0f)", number_at(process, "pid"));
    if (has_number(process, "elapsed_seconds"))
        snprintf(age.text, sizeof age.text, " after %.1f s", number_at(process, "elapsed_seconds"));
    print_line(out, "%s%s, %s%s", command, pid.text, moment_of(process), age.text);
    free(command);
}

/* A program that links the library keeps its own malloc, unless it has the preload too. */
static bool is_only_managed(const json_t *report)
{
    return json_is_object(json_object_get(report, "managed")) &&
           number_at(json_object_get(report, "totals"), "live_bytes") == 0 &&
           json_array_size(json_object_get(report, "sites")) == 0;
}

static void print_heading(FILE *out, const json_t *report, enum view view)
{
    const json_t *const latest = json_object_get(report, "totals");
    const json_t *const process = json_object_get(report, "process");
    if (is_only_managed(report))
        print_line(out, "resident %s", size_at(latest, "resident_bytes").text);
    else
        print_totals(out, view == VIEW_PEAK ? report_peak_totals(report) : latest);
    print_process(out, process);
    if (view == VIEW_PEAK)
        print_line(
            out, "These figures are from the heap's peak, %.1f s in: only %s was live by the end.",
            number_at(report_peak_totals(report), "elapsed_seconds"),
            size_at(latest, "live_bytes").text);
    if (view == VIEW_ALLOCATED)
        print_line(out, "Little is live, so sites are ranked by all that they allocated: about %s.",
                   size_of(report_allocated_bytes(report)).text);
}

static void print_cells(FILE *out, enum view view, const char *weight, const char *live,
                        const char *hot, const char *cold, const char *verdict)
{
    if (view == VIEW_ALLOCATED)
        fprintf(out, "%9s %9s  %-12s  ", weight, live, verdict);
    else
        fprintf(out, "%9s %9s %9s  %-12s  ", live, hot, cold, verdict);
}

static void print_row(FILE *out, enum view view, const struct row *row)
{
    const struct phrase unknown = {"-"};
    const struct phrase hot = row->measured ? size_of(row->hot_bytes) : unknown;
    const struct phrase cold = row->measured ? size_of(row->cold_bytes) : unknown;
    print_cells(out, view, size_of(row->weight).text, size_of(row->live_bytes).text, hot.text,
                cold.text, row_verdict(row));
    print_label(out, row);
}

static void print_sites(FILE *out, const json_t *report, enum view view, size_t top_rows)
{
    const struct rows rows = rows_of(report, view);
    const size_t shown = min_size(rows.count, top_rows);
    if (shown > 0) {
        fputc('\n', out);
        print_cells(out, view, "allocated", "live", "hot", "cold", "verdict");
        fputs("site < its callers\n", out);
    }
    for (size_t i = 0; i < shown; i++) {
        print_row(out, view, &rows.all[i]);
        print_use(out, report, &rows.all[i]);
    }
    print_rest(out, rows, shown, "site");
    rows_free(rows);
}

static void print_page_out(FILE *out, const json_t *figures)
{
    if (!json_is_object(figures))
        return;
    fputc('\n', out);
    if (has_number(figures, "evictable_bytes"))
        print_line(out, "paged out nothing; with swap, %s could have been",
                   size_at(figures, "evictable_bytes").text);
    else
        print_line(out, "paged out %s   came back %s   in swap %s   idle threshold %s",
                   size_at(figures, "paged_out_bytes").text,
                   size_at(figures, "returned_bytes").text, size_at(figures, "in_swap_bytes").text,
                   time_at(figures, "idle_threshold_seconds").text);
}

/* Why malloc's blocks have no verdicts, where no note says so; or NULL. */
static const char *missing_note(const json_t *report)
{
    const json_t *const sensor = json_object_get(report, "sensor");
    if (is_only_managed(report))
        return NULL;
    if (strcmp(string_at(sensor, "name", ""), "off") == 0)
        return "the sensor was off, so no block from malloc is known to be hot or cold";
    if (json_array_size(json_object_get(report, "notes")) == 0 && has_number(sensor, "windows") &&
        number_at(sensor, "windows") == 0)
        return "the sensor had not finished its first window: verdicts need a longer run";
    return NULL;
}

static void print_notes(FILE *out, const json_t *report)
{
    const json_t *const notes = json_object_get(report, "notes");
    const char *const unexplained = missing_note(report);
    if (unexplained || json_array_size(notes) > 0)
        fputc('\n', out);
    if (unexplained)
        print_line(out, "note: %s", unexplained);
    for (size_t i = 0; i < json_array_size(notes); i++) {
        const json_t *const note = json_array_get(notes, i);
        print_line(out, "note: %s", string_at(note, "message", string_at(note, "code", "?")));
    }
}

void render_text(FILE *out, const json_t *report, size_t top_rows)
{
    const enum view view = view_for(report);
    print_heading(out, report, view);
    print_sites(out, report, view, top_rows);
    print_leaks(out, report, top_rows);
    print_page_out(out, json_object_get(report, "page_out"));
    print_managed(out, report, top_rows);
    print_notes(out, report);
}
