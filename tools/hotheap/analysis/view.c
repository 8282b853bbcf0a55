#include "analysis/view.h"

#include "base/macros.h"
#include "document/report.h"

#include <string.h>

static const double little_live_bytes = 4 * MIB;

const char *const moment_names[] = {[AT_AUTO] = "auto", [AT_PEAK] = "peak", [AT_END] = "end", NULL};

enum view view_for(const json_t *report)
{
    const double live = number_at(json_object_get(report, "totals"), "live_bytes");
    const json_t *const peak = report_peak_totals(report);
    if (peak)
        return live < number_at(peak, "live_bytes") / 2 ? VIEW_PEAK : VIEW_LATEST;
    return live < little_live_bytes && live < report_allocated_bytes(report) / 2 ? VIEW_ALLOCATED
                                                                                 : VIEW_LATEST;
}

bool view_at(const json_t *report, enum moment_choice choice, enum view *view)
{
    *view = choice == AT_AUTO ? view_for(report) : choice == AT_PEAK ? VIEW_PEAK : VIEW_LATEST;
    return *view != VIEW_PEAK || report_peak_totals(report);
}

const json_t *totals_in(const json_t *report, enum view view)
{
    return json_object_get(report, view == VIEW_PEAK ? "at_peak" : "totals");
}

const json_t *site_figures_in(const json_t *site, enum view view)
{
    return view == VIEW_PEAK ? json_object_get(site, "at_peak") : site;
}

bool is_only_managed(const json_t *report)
{
    return json_is_object(json_object_get(report, "managed")) &&
           number_at(json_object_get(report, "totals"), "live_bytes") == 0 &&
           json_array_size(json_object_get(report, "sites")) == 0;
}

const char *missing_note(const json_t *report)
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
