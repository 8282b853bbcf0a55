/* How a site's memory is used. */
#include "render/sections.h"

#include "analysis/phrases.h"
#include "analysis/site_label.h"
#include "base/macros.h"
#include "base/text.h"
#include "document/report.h"
#include "support/numbering.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

#define INDENT "           "

enum {
    PLACES_SHOWN = 2
};

/* Less than these is not worth a change to the program. */
static const double sparse_utilisation = 0.5;
static const double worthwhile_bytes = MIB;

/* A thread is listed once for each node that it ran on. */
static size_t thread_count(const json_t *threads)
{
    struct numbering *const ids = numbering_new();
    for (size_t i = 0; i < json_array_size(threads); i++)
        number_of_amount(ids, number_at(json_array_get(threads, i), "id"));
    const size_t count = numbering_count(ids);
    numbering_free(ids);
    return count;
}

/* Several instructions often share a line of source. */
static void add_places(struct text *places, const json_t *report, const json_t *code)
{
    struct places *const names = places_new(report);
    size_t shown = 0;
    for (size_t i = 0; i < json_array_size(code) && shown < PLACES_SHOWN; i++) {
        char *const place = site_name(names, json_array_get(code, i));
        if (!strstr(places->buffer, place)) {
            text_add(places, shown++ ? ", " : " by ");
            text_add(places, place);
        }
        free(place);
    }
    places_free(names);
}

static void print_touches(FILE *out, const json_t *report, const json_t *touches)
{
    const double faults = number_at(touches, "reads") + number_at(touches, "writes");
    if (faults <= 0)
        return;
    char buffer[256];
    struct text places = text_in(buffer, sizeof buffer);
    add_places(&places, report, json_object_get(touches, "code"));
    const size_t threads = thread_count(json_object_get(touches, "threads"));
    print_line(out, INDENT "touched%s", buffer);
    print_line(out, INDENT "%.0f%% writes in %.0f fault%s, on %zu thread%s",
               100 * number_at(touches, "writes") / faults, faults, plural_ending(faults), threads,
               plural_ending((double)threads));
}

static void print_waste(FILE *out, const struct row *row)
{
    const double utilisation = number_at(row->item, "page_utilisation");
    if (has_number(row->item, "page_utilisation") && utilisation < sparse_utilisation &&
        row->hot_bytes >= worthwhile_bytes)
        print_line(out,
                   INDENT "these %s stay resident for %s of hot blocks; handles would free them",
                   size_of(row->hot_bytes).text, size_of(utilisation * row->hot_bytes).text);
}

void print_use(const struct sheet *sheet, const struct row *row)
{
    FILE *const out = sheet->out;
    const json_t *const touches = json_object_get(row->item, "touches");
    if (!json_is_object(touches) || sheet->hides_details)
        return;
    print_touches(out, sheet->report, touches);
    print_waste(out, row);
    if (number_at(row->item, "idle_seconds") > 0)
        print_line(out, INDENT "idle for %s", time_at(row->item, "idle_seconds").text);
}
