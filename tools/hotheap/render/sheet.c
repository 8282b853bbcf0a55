#include "render/sheet.h"

#include "analysis/phrases.h"

#include <stdarg.h>
#include <string.h>

struct sheet sheet_of(const json_t *report)
{
    const enum view view = view_for(report);
    return (struct sheet){
        .report = report,
        .view = view,
        .sites = rows_of(report, view),
        .leaks = rows_of_leaks(report, "leaked_bytes"),
        .reclaimed = rows_of_leaks(report, "reclaimed_bytes"),
        .growing = rows_of_leaks(report, "growing_cold_bytes"),
        .types = rows_of_types(report),
        .pinning_sites = rows_of_pinning_sites(report),
        .advice = advice_for(report),
    };
}

void sheet_free(struct sheet *sheet)
{
    rows_free(sheet->sites);
    rows_free(sheet->leaks);
    rows_free(sheet->reclaimed);
    rows_free(sheet->growing);
    rows_free(sheet->types);
    rows_free(sheet->pinning_sites);
    advice_free(sheet->advice);
}

void print_styled(const struct sheet *sheet, enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs(style_on(sheet->display, style), sheet->out);
    vfprintf(sheet->out, format, arguments);
    fputs(style_on(sheet->display, STYLE_PLAIN), sheet->out);
    va_end(arguments);
}

/* The length of the most of `text` that fits and ends before a `gap`, or else of its first part. */
static size_t fitting_length(const struct sheet *sheet, size_t indent, const char *text,
                             const char *gap)
{
    if (indent + strlen(text) <= sheet->display.columns)
        return strlen(text);
    const char *end = strstr(text + 1, gap);
    for (const char *next = end; next && indent + (size_t)(next - text) <= sheet->display.columns;
         next = strstr(next + 1, gap))
        end = next;
    return end ? (size_t)(end - text) : strlen(text);
}

void print_wrapped(const struct sheet *sheet, size_t indent, const char *text)
{
    for (size_t margin = 0; *text; margin = indent) {
        const size_t length = fitting_length(sheet, indent, text, " ");
        fprintf(sheet->out, "%*s%.*s\n", (int)margin, "", (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

void print_temperatures(const struct sheet *sheet, const json_t *figures)
{
    fprintf(sheet->out, "live %s   ", size_at(figures, "live_bytes").text);
    print_styled(sheet, STYLE_HOT, "hot %s%s", size_at(figures, "hot_bytes").text,
                 share_of_live(figures, "hot_bytes").text);
    fputs("   ", sheet->out);
    print_styled(sheet, STYLE_COLD, "cold %s%s", size_at(figures, "cold_bytes").text,
                 share_of_live(figures, "cold_bytes").text);
}

void print_label(const struct sheet *sheet, const struct row *row)
{
    const char *const end = strchrnul(row->label, '\n');
    print_styled(sheet, STYLE_STRONG, "%.*s", (int)(end - row->label), row->label);
    fputc('\n', sheet->out);
    if (!*end || sheet->hides_details)
        return;
    const char *const callers = end + 1;
    print_styled(sheet, STYLE_FAINT, "%*s%.*s", DETAIL_INDENT, "",
                 (int)fitting_length(sheet, DETAIL_INDENT, callers, " < "), callers);
    fputc('\n', sheet->out);
}

void print_rest(const struct sheet *sheet, struct rows rows, size_t shown, const char *noun)
{
    double rest = 0;
    for (size_t i = shown; i < rows.count; i++)
        rest += rows.all[i].weight;
    if (shown < rows.count)
        fprintf(sheet->out, "%9s in %zu more %s%s\n", size_of(rest).text, rows.count - shown, noun,
                plural_ending((double)(rows.count - shown)));
}
