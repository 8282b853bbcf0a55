#include "leak_text.h"

#include "function_names.h"
#include "memory.h"
#include "phrases.h"
#include "report.h"
#include "rows.h"
#include "terminal.h"
#include "wrappers.h"

#include <stdlib.h>
#include <string.h>

static void print_totals(FILE *out, const json_t *totals)
{
    const double blocks = number_at(totals, "direct_blocks") + number_at(totals, "indirect_blocks");
    if (blocks > 0)
        fprintf(out, "leaked %s in %.0f block%s   direct %s   indirect %s",
                size_at(totals, "leaked_bytes").text, blocks, blocks == 1 ? "" : "s",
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

static void print_lost_sites(FILE *out, const json_t *report, size_t top_rows)
{
    const struct rows rows = rows_of_leaks(report, "leaked_bytes");
    if (rows.count > 0 && top_rows > 0)
        fprintf(out, "\n%9s %9s %9s  site < its callers\n", "leaked", "direct", "blocks");
    for (size_t i = 0; i < rows.count && i < top_rows; i++) {
        const struct row *const row = &rows.all[i];
        fprintf(out, "%9s %9s %9.0f  ", size_of(row->weight).text, size_of(row->direct_bytes).text,
                row->lost_blocks);
        print_label(out, row);
    }
    print_rest(out, rows, top_rows, "site");
    rows_free(rows);
}

struct ranking {
    const char *key;
    const char *column;
    const char *heading;
};

static void print_ranking(FILE *out, const json_t *report, struct ranking ranking, size_t top_rows)
{
    const struct rows rows = rows_of_leaks(report, ranking.key);
    if (rows.count > 0 && top_rows > 0)
        fprintf(out, "\n%9s  %s\n", ranking.column, ranking.heading);
    for (size_t i = 0; i < rows.count && i < top_rows; i++) {
        fprintf(out, "%9s  ", size_of(rows.all[i].weight).text);
        print_label(out, &rows.all[i]);
    }
    print_rest(out, rows, top_rows, "site");
    rows_free(rows);
}

static bool is_wrapper(const json_t *frame)
{
    char *const function = brief_name(string_at(frame, "function", ""));
    const bool result = is_allocation_wrapper(function, string_at(frame, "file", ""));
    free(function);
    return result;
}

/* The call that the site's label starts with, as reclaim_only takes it. */
static void add_name(json_t *names, const json_t *report, const json_t *site)
{
    const json_t *const frames = json_object_get(site, "frames");
    size_t first = 0;
    while (first < json_array_size(frames) && is_wrapper(json_array_get(frames, first)))
        first++;
    const json_t *const frame = json_array_get(frames, first);
    const char *const module = module_path_of(report, frame);
    if (!module)
        return;
    char *const name =
        formatted("%s+0x%llx", basename(module), (unsigned long long)number_at(frame, "offset"));
    json_object_set_new(names, name, json_null());
    free(name);
}

/* A list that is longer than the table would name sites that the user has not seen. */
static void print_reclaim_names(FILE *out, const json_t *report, size_t top_rows)
{
    const json_t *const sites = json_object_get(report, "sites");
    json_t *const names = json_object();
    for (size_t i = 0; i < json_array_size(sites); i++)
        if (number_at(json_object_get(json_array_get(sites, i), "leaks"), "leaked_bytes") > 0)
            add_name(names, report, json_array_get(sites, i));
    const char *before = "\nIf these are true leaks, this frees them: --gc=reclaim --reclaim-only=";
    const bool is_shown = json_object_size(names) > 0 && json_object_size(names) <= top_rows;
    for (void *entry = json_object_iter(names); entry && is_shown;
         entry = json_object_iter_next(names, entry), before = ":") {
        char *const name = printable(json_object_iter_key(entry));
        fprintf(out, "%s%s", before, name);
        free(name);
    }
    fputs(is_shown ? "\n" : "", out);
    json_decref(names);
}

static void print_advice(FILE *out, const json_t *report, size_t top_rows)
{
    const json_t *const totals = json_object_get(report, "gc");
    if (number_at(totals, "leaked_bytes") == 0)
        return;
    if (!json_is_true(json_object_get(totals, "exact")))
        fputs(
            "\nSmall blocks are divided among sites by samples; --gc-exact=on records them all.\n",
            out);
    else if (strcmp(string_at(totals, "mode", ""), "find-leaks") == 0)
        print_reclaim_names(out, report, top_rows);
}

void print_leaks(FILE *out, const json_t *report, size_t top_rows)
{
    const json_t *const totals = json_object_get(report, "gc");
    if (!json_is_object(totals))
        return;
    fputc('\n', out);
    if (!has_number(totals, "leaked_bytes")) {
        fputs("leaks not measured: there has been no collection\n", out);
        return;
    }
    print_totals(out, totals);
    print_lost_sites(out, report, top_rows);
    print_ranking(out, report, (struct ranking){"reclaimed_bytes", "reclaimed", "site"}, top_rows);
    print_ranking(out, report,
                  (struct ranking){"growing_cold_bytes", "reachable",
                                   "site that keeps growing and stays cold"},
                  top_rows);
    print_advice(out, report, top_rows);
}
