/* The first lines: the totals, and of what and when they are. */
#include "render/sections.h"

#include "analysis/phrases.h"
#include "analysis/site_label.h"
#include "document/report.h"

#include <stdlib.h>
#include <string.h>

static const char *moment_of(const json_t *process)
{
    const char *const reason = string_at(process, "reason", "");
    if (strcmp(reason, "exit") == 0)
        return "at exit";
    return strcmp(reason, "sandbox") == 0 ? "on entering its sandbox" : "while running";
}

static void print_process(FILE *out, const json_t *process)
{
    char *const command = command_of(process, "?");
    fputs(command, out);
    free(command);
    if (has_number(process, "pid"))
        fprintf(out, " (pid %.0f)", number_at(process, "pid"));
    fprintf(out, ", %s", moment_of(process));
    if (has_number(process, "elapsed_seconds"))
        fprintf(out, " after %s", time_at(process, "elapsed_seconds").text);
    fputc('\n', out);
}

static void print_processes(FILE *out, const json_t *whole, size_t count)
{
    char *const command = command_of(whole, "several programs");
    fprintf(out, "%zu processes of %s", count, command);
    free(command);
    if (has_number(whole, "elapsed_seconds"))
        fprintf(out, " over %s", time_at(whole, "elapsed_seconds").text);
    fputs("; shared pages count for each\n", out);
}

void print_heading(const struct sheet *sheet)
{
    FILE *const out = sheet->out;
    const json_t *const report = sheet->report;
    const json_t *const totals = totals_in(report, sheet->view);
    fprintf(out, "resident %s", size_at(totals, "resident_bytes").text);
    if (!is_only_managed(report)) {
        fputs("   ", out);
        print_temperatures(sheet, totals);
    }
    fputc('\n', out);

    const size_t processes = json_array_size(json_object_get(report, "processes"));
    if (processes > 1)
        print_processes(out, json_object_get(report, "process"), processes);
    else
        print_process(out, json_object_get(report, "process"));

    const struct phrase left = size_at(totals_in(report, VIEW_LATEST), "live_bytes");
    if (sheet->view == VIEW_PEAK && processes > 1)
        fprintf(out, "Sums of figures from each heap's peak: only %s was live by the end.\n",
                left.text);
    else if (sheet->view == VIEW_PEAK)
        fprintf(out, "Figures from the heap's peak, %s in: only %s was live by the end.\n",
                time_at(totals, "elapsed_seconds").text, left.text);
    else if (sheet->view == VIEW_ALLOCATED)
        fprintf(out, "Little is live, so sites are ranked by all that they allocated: about %s.\n",
                size_of(report_allocated_bytes(report)).text);
}
