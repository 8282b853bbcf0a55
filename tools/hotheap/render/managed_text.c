/* The part of the text about the managed heap. */
#include "render/sections.h"

#include "analysis/phrases.h"
#include "document/report.h"
#include "support/terminal.h"

static void print_sizes(const struct sheet *sheet, const json_t *managed)
{
    FILE *const out = sheet->out;
    const struct phrase heap = size_at(managed, "heap_bytes");
    if (!has_number(managed, "live_bytes")) {
        print_line(out, "managed heap %s   what is live is not known before the first cycle",
                   heap.text);
        return;
    }
    fprintf(out, "managed heap %s   ", heap.text);
    print_temperatures(sheet, managed);
    fprintf(out, "   pinned %s\n", size_at(managed, "pinned_bytes").text);
}

static void print_work(FILE *out, const json_t *managed)
{
    const json_t *const moved = json_object_get(managed, "moved_bytes");
    fprintf(out, "cycles %.0f   locality cycles %.0f   moved %s", number_at(managed, "cycles"),
            number_at(managed, "locality_cycles"),
            size_of(number_at(moved, "by_mutators") + number_at(moved, "by_collector") +
                    number_at(moved, "by_sliding"))
                .text);
    if (number_at(managed, "compactions") > 0)
        fprintf(out, "   compactions %.0f", number_at(managed, "compactions"));
    if (has_number(managed, "page_utilisation"))
        fprintf(out, "   page utilisation %.0f%%", 100 * number_at(managed, "page_utilisation"));
    fputc('\n', out);
}

static void print_young(FILE *out, const json_t *managed)
{
    const json_t *const young = json_object_get(managed, "young");
    if (number_at(young, "collections") > 0)
        print_line(out, "young collections %.0f   allocated young %s of %s   promoted %s",
                   number_at(young, "collections"), size_at(young, "allocated_bytes").text,
                   size_at(managed, "allocated_bytes").text, size_at(young, "promoted_bytes").text);
}

static void print_cold_storage(FILE *out, const json_t *managed)
{
    const json_t *const cold = json_object_get(managed, "cold_storage");
    if (number_at(cold, "ever_frozen_bytes") > 0)
        print_line(out, "frozen %s   stored in %s   reheated %s (%.1f%%)",
                   size_at(cold, "frozen_bytes").text, size_at(cold, "compressed_bytes").text,
                   size_at(cold, "reheated_bytes").text, 100 * number_at(cold, "reheated_share"));
}

static void print_load_sites(FILE *out, const json_t *managed)
{
    const json_t *const classes = json_object_get(managed, "load_site_classes");
    if (number_at(classes, "transient") > 0)
        print_line(out, "load sites: transient %.0f   persistent %.0f   kept off hot pages %s",
                   number_at(classes, "transient"), number_at(classes, "persistent"),
                   size_at(json_object_get(managed, "moved_bytes"), "as_transient").text);
}

static void print_delays(FILE *out, const json_t *managed)
{
    const json_t *const pauses = json_object_get(managed, "pauses");
    fprintf(out, "pauses %.0f", number_at(pauses, "count"));
    if (number_at(pauses, "count") > 0)
        fprintf(out, "   p99 %s   longest %s   total %s", time_at(pauses, "p99_seconds").text,
                time_at(pauses, "max_seconds").text, time_at(pauses, "total_seconds").text);
    if (number_at(pauses, "postponed") > 0)
        fprintf(out, "   postponed %.0f", number_at(pauses, "postponed"));
    if (number_at(managed, "paced_seconds") > 0)
        fprintf(out, "   allocation waited %s", time_at(managed, "paced_seconds").text);
    fputc('\n', out);
}

static void print_types(const struct sheet *sheet, size_t top_rows)
{
    FILE *const out = sheet->out;
    const struct phrase unknown = {"-"};
    const struct rows rows = sheet->types;
    if (rows.count > 0 && top_rows > 0)
        fprintf(out, "\n%9s %9s %9s %9s  type\n", "live", "hot", "cold", "pinned");
    for (size_t i = 0; i < rows.count && i < top_rows; i++) {
        const struct row *const row = &rows.all[i];
        fprintf(out, "%9s %9s %9s %9s  %s\n", size_of(row->live_bytes).text,
                (row->measured ? size_of(row->hot_bytes) : unknown).text,
                (row->measured ? size_of(row->cold_bytes) : unknown).text,
                size_of(row->pinned_bytes).text, row->label);
    }
    print_rest(sheet, rows, top_rows, "type");
}

static void print_pinning_sites(const struct sheet *sheet, size_t top_rows)
{
    FILE *const out = sheet->out;
    const struct rows rows = sheet->pinning_sites;
    if (rows.count > 0 && top_rows > 0)
        fprintf(out, "\n%9s %9s  conservative site; giving it a type would unpin this much\n",
                "pins", "live");
    for (size_t i = 0; i < rows.count && i < top_rows; i++) {
        fprintf(out, "%9s %9s  ", size_of(rows.all[i].weight).text,
                size_of(rows.all[i].live_bytes).text);
        print_label(sheet, &rows.all[i]);
    }
    print_rest(sheet, rows, top_rows, "site");
}

void print_managed(const struct sheet *sheet)
{
    FILE *const out = sheet->out;
    const json_t *const managed = json_object_get(sheet->report, "managed");
    if (!json_is_object(managed))
        return;
    fputc('\n', out);
    print_sizes(sheet, managed);
    print_work(out, managed);
    print_young(out, managed);
    print_cold_storage(out, managed);
    print_load_sites(out, managed);
    print_delays(out, managed);
    print_types(sheet, sheet->top_rows - sheet->top_rows / 2);
    print_pinning_sites(sheet, sheet->top_rows - sheet->top_rows / 2);
}
