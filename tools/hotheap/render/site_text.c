/* The table of malloc's sites. */
#include "render/sections.h"

#include "analysis/phrases.h"
#include "base/macros.h"

#include <string.h>

static void print_sizes(const struct sheet *sheet, const char *weight, const char *live,
                        const char *hot, const char *cold)
{
    if (sheet->view == VIEW_ALLOCATED)
        fprintf(sheet->out, "%9s %9s  ", weight, live);
    else
        fprintf(sheet->out, "%9s %9s %9s  ", live, hot, cold);
}

static enum style style_of(const char *verdict)
{
    if (strcmp(verdict, "hot") == 0)
        return STYLE_HOT;
    if (strcmp(verdict, "cold") == 0)
        return STYLE_COLD;
    return strcmp(verdict, "mixed") == 0 ? STYLE_MIXED : STYLE_FAINT;
}

static void print_row(const struct sheet *sheet, const struct row *row, int verdict_width)
{
    const struct phrase unknown = {"-"};
    const struct phrase hot = row->measured ? size_of(row->hot_bytes) : unknown;
    const struct phrase cold = row->measured ? size_of(row->cold_bytes) : unknown;
    print_sizes(sheet, size_of(row->weight).text, size_of(row->live_bytes).text, hot.text,
                cold.text);
    print_styled(sheet, style_of(row_verdict(row)), "%-*s  ", verdict_width, row_verdict(row));
    print_label(sheet, row);
    print_use(sheet, row);
}

void print_sites(const struct sheet *sheet)
{
    const struct rows rows = sheet->sites;
    const size_t shown = min_size(rows.count, sheet->site_rows);
    size_t verdict_width = strlen("verdict");
    for (size_t i = 0; i < shown; i++)
        verdict_width = max_size(verdict_width, strlen(row_verdict(&rows.all[i])));
    if (shown > 0) {
        fputc('\n', sheet->out);
        print_sizes(sheet, "allocated", "live", "hot", "cold");
        fprintf(sheet->out, "%-*s  site < its callers\n", (int)verdict_width, "verdict");
    }
    for (size_t i = 0; i < shown; i++)
        print_row(sheet, &rows.all[i], (int)verdict_width);
    print_rest(sheet, rows, shown, "site");
}
