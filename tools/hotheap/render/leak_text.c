/* The part of the text about leaks. */
#include "render/sections.h"

#include "analysis/phrases.h"
#include "document/report.h"

static void print_totals(FILE *out, const json_t *totals)
{
    const double blocks = number_at(totals, "direct_blocks") + number_at(totals, "indirect_blocks");
    if (blocks > 0)
        fprintf(out, "leaked %s in %.0f block%s   direct %s   indirect %s",
                size_at(totals, "leaked_bytes").text, blocks, plural_ending(blocks),
                size_at(totals, "direct_bytes").text, size_at(totals, "indirect_bytes").text);
    else
        fputs(number_at(totals, "reclaimed_bytes") > 0 ? "no leaks left" : "no leaks", out);
    if (number_at(totals, "reclaimed_bytes") > 0)
        fprintf(out, "   reclaimed %s", size_at(totals, "reclaimed_bytes").text);
    if (number_at(totals, "suppressed_bytes") > 0)
        fprintf(out, "   suppressed %s", size_at(totals, "suppressed_bytes").text);
    fprintf(out, "\ncollections %.0f   longest pause %s", number_at(totals, "collections"),
            time_at(totals, "longest_pause_seconds").text);
    if (!json_is_true(json_object_get(totals, "final")))
        fprintf(out, "   the latest was %s earlier", time_at(totals, "age_seconds").text);
    fputc('\n', out);
}

static void print_lost_sites(const struct sheet *sheet)
{
    const struct rows rows = sheet->leaks;
    if (rows.count > 0 && sheet->top_rows > 0)
        fprintf(sheet->out, "\n%9s %9s %9s  site < its callers\n", "leaked", "direct", "blocks");
    for (size_t i = 0; i < rows.count && i < sheet->top_rows; i++) {
        const struct row *const row = &rows.all[i];
        fprintf(sheet->out, "%9s %9s %9.0f  ", size_of(row->weight).text,
                size_of(row->direct_bytes).text, row->lost_blocks);
        print_label(sheet, row);
    }
    print_rest(sheet, rows, sheet->top_rows, "site");
}

static void print_ranking(const struct sheet *sheet, struct rows rows, const char *column,
                          const char *heading)
{
    if (rows.count > 0 && sheet->top_rows > 0)
        fprintf(sheet->out, "\n%9s  %s\n", column, heading);
    for (size_t i = 0; i < rows.count && i < sheet->top_rows; i++) {
        fprintf(sheet->out, "%9s  ", size_of(rows.all[i].weight).text);
        print_label(sheet, &rows.all[i]);
    }
    print_rest(sheet, rows, sheet->top_rows, "site");
}

void print_leaks(const struct sheet *sheet)
{
    const json_t *const totals = json_object_get(sheet->report, "gc");
    if (!json_is_object(totals))
        return;
    fputc('\n', sheet->out);
    if (!has_number(totals, "leaked_bytes")) {
        fputs("leaks not measured: there has been no collection\n", sheet->out);
        return;
    }
    print_totals(sheet->out, totals);
    print_lost_sites(sheet);
    print_ranking(sheet, sheet->reclaimed, "reclaimed", "site");
    print_ranking(sheet, sheet->growing, "reachable", "site that keeps growing and stays cold");
}
