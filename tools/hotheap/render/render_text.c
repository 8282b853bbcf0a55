/* One screen for a person: how much is idle, which code owns it, and what to do next. */
#include "render/render.h"

#include "analysis/phrases.h"
#include "base/macros.h"
#include "document/report.h"
#include "render/sections.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_ROWS = 2,
    ALWAYS_NOTABLE = 3,
    PROMPT_LINES = 1,
};

static const double notable_share = 0.01;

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

static void print_note(const struct sheet *sheet, const char *message)
{
    static const char prefix[] = "note: ";
    char *const shown = printable(*message ? message : "?");
    fputs(prefix, sheet->out);
    print_wrapped(sheet, strlen(prefix), shown);
    free(shown);
}

static void print_notes(const struct sheet *sheet)
{
    const json_t *const notes = json_object_get(sheet->report, "notes");
    const char *const unexplained = missing_note(sheet->report);
    if (unexplained || json_array_size(notes) > 0)
        fputc('\n', sheet->out);
    if (unexplained)
        print_note(sheet, unexplained);
    for (size_t i = 0; i < json_array_size(notes); i++) {
        const json_t *const note = json_array_get(notes, i);
        print_note(sheet, string_at(note, "message", string_at(note, "code", "")));
    }
}

static void print_advice(const struct sheet *sheet)
{
    const struct advice_list list = sheet->advice;
    if (list.count == 0)
        return;
    fputc('\n', sheet->out);
    if (list.all[0].saving_bytes > 0)
        fprintf(sheet->out, "%9s  what to do next (estimates: at best, and they overlap)\n",
                "saves");
    else
        fprintf(sheet->out, "%9s  what to do next\n", "saves");
    for (const struct advice *advice = list.all; advice < list.all + list.count; advice++) {
        char *const saving = advice->saving_bytes > 0
                                 ? formatted("~%s", size_of(advice->saving_bytes).text)
                                 : copy_of("-");
        print_styled(sheet, STYLE_STRONG, "%9s  ", saving);
        print_wrapped(sheet, DETAIL_INDENT, advice->text);
        free(saving);
    }
}

static void print_sheet(const struct sheet *sheet)
{
    print_heading(sheet);
    print_sites(sheet);
    print_leaks(sheet);
    print_page_out(sheet->out, json_object_get(sheet->report, "page_out"));
    print_managed(sheet);
    print_nodes(sheet);
    print_notes(sheet);
    print_advice(sheet);
}

static size_t height_of(struct sheet sheet)
{
    char *text;
    size_t length;
    sheet.out = allocated(open_memstream(&text, &length));
    print_sheet(&sheet);
    const size_t height =
        lines_taken(sheet.display, allocated(fclose(sheet.out) == 0 ? text : NULL));
    free(text);
    return height;
}

/* Rows that are tiny beside the first only distract. */
static size_t notable_rows(struct rows rows, size_t most)
{
    size_t count = ALWAYS_NOTABLE;
    while (count < most && count < rows.count &&
           rows.all[count].weight >= notable_share * rows.all[0].weight)
        count++;
    return count;
}

/* Returns false if it is as short as it gets. Whoever searched for leaks wants those the most. */
static bool shorten_sheet(struct sheet *sheet)
{
    const bool has_leaks = sheet->leaks.count + sheet->reclaimed.count > 0;
    if (sheet->site_rows > (has_leaks ? sheet->top_rows / 2 : sheet->top_rows))
        sheet->site_rows--;
    else if (sheet->top_rows > FEWEST_ROWS)
        sheet->site_rows = min_size(sheet->site_rows, --sheet->top_rows);
    else if (!sheet->hides_details)
        sheet->hides_details = true;
    else
        return false;
    return true;
}

/* What must scroll in any case gets a few whole rows. */
static void fit(struct sheet *sheet, size_t lines)
{
    while (height_of(*sheet) + PROMPT_LINES > lines) {
        if (!shorten_sheet(sheet)) {
            sheet->top_rows = sheet->site_rows = ALWAYS_NOTABLE;
            sheet->hides_details = false;
            return;
        }
    }
}

static struct sheet sheet_for(FILE *out, const json_t *report, size_t top_rows)
{
    struct sheet sheet = sheet_of(report);
    sheet.out = out;
    sheet.display = display_of(out);
    sheet.top_rows = sheet.site_rows = top_rows;
    return sheet;
}

void render_text(FILE *out, const json_t *report, size_t top_rows)
{
    struct sheet sheet = sheet_for(out, report, top_rows);
    print_sheet(&sheet);
    sheet_free(&sheet);
}

void render_text_to_fit(FILE *out, const json_t *report, size_t sharers)
{
    struct sheet sheet = sheet_for(out, report, DEFAULT_TOP_ROWS);
    sheet.site_rows = notable_rows(sheet.sites, DEFAULT_TOP_ROWS);
    fit(&sheet, sheet.display.lines / sharers);
    print_sheet(&sheet);
    sheet_free(&sheet);
}
