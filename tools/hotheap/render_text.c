/* About one screen for a person: the totals, the top sites, the notes. */
#include "render.h"

#include "base/text.h"
#include "report.h"
#include "rows.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>

enum {
    COMMAND_WIDTH = 56
};

/* Returned by value, so that one printf can take several. */
struct phrase {
    char text[48];
};

static struct phrase size_of(double bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    size_t unit = 0;
    for (; bytes >= 1023.5 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1024;
    struct phrase size;
    snprintf(size.text, sizeof size.text, "%.*f %s", unit > 0 && bytes < 99.95, bytes, units[unit]);
    return size;
}

static struct phrase total(const json_t *totals, const char *key)
{
    return has_number(totals, key) ? size_of(number_at(totals, key))
                                   : (struct phrase){"not measured"};
}

static struct phrase share_of_live(const json_t *totals, const char *key)
{
    struct phrase share = {""};
    const double live = number_at(totals, "live_bytes");
    if (has_number(totals, key) && live > 0)
        snprintf(share.text, sizeof share.text, " (%.0f%%)", 100 * number_at(totals, key) / live);
    return share;
}

static void print_totals(FILE *out, const json_t *totals)
{
    print_line(out, "resident %s   live %s   hot %s%s   cold %s%s",
               total(totals, "resident_bytes").text, total(totals, "live_bytes").text,
               total(totals, "hot_bytes").text, share_of_live(totals, "hot_bytes").text,
               total(totals, "cold_bytes").text, share_of_live(totals, "cold_bytes").text);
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

static void print_heading(FILE *out, const json_t *report, enum view view)
{
    const json_t *const latest = json_object_get(report, "totals");
    const json_t *const process = json_object_get(report, "process");
    print_totals(out, view == VIEW_PEAK ? report_peak_totals(report) : latest);
    print_process(out, process);
    if (view == VIEW_PEAK)
        print_line(
            out, "These figures are from the heap's peak, %.1f s in: only %s was live by the end.",
            number_at(report_peak_totals(report), "elapsed_seconds"),
            total(latest, "live_bytes").text);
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
    const char *const callers = strchrnul(row->label, '\n');
    fprintf(out, "%.*s\n", (int)(callers - row->label), row->label);
    if (*callers)
        fprintf(out, "%11s%s\n", "", callers + 1);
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
    for (size_t i = 0; i < shown; i++)
        print_row(out, view, &rows.all[i]);

    double rest = 0;
    for (size_t i = shown; i < rows.count; i++)
        rest += rows.all[i].weight;
    if (shown < rows.count)
        print_line(out, "%9s in %zu more site%s", size_of(rest).text, rows.count - shown,
                   rows.count - shown == 1 ? "" : "s");
    rows_free(rows);
}

static void print_notes(FILE *out, const json_t *report)
{
    const json_t *const notes = json_object_get(report, "notes");
    const json_t *const sensor = json_object_get(report, "sensor");
    const char *unexplained = NULL;
    if (strcmp(string_at(sensor, "name", ""), "off") == 0)
        unexplained = "the sensor was off, so nothing is known to be hot or cold";
    else if (json_array_size(notes) == 0 && has_number(sensor, "windows") &&
             number_at(sensor, "windows") == 0)
        unexplained = "the sensor had not finished its first window: verdicts need a longer run";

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
    print_notes(out, report);
}
