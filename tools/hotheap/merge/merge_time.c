#include "merge/merge_time.h"

#include "base/macros.h"
#include "document/report.h"
#include "document/schema_keys.h"

enum {
    MOST_POINTS = 256,
    MOST_HISTORY = 64,
};

/* Moments at equal steps. Each stands for the step that ends in it. */
struct grid {
    double step;
    size_t count;
};

static double moment_of(struct grid grid, size_t index)
{
    const double seconds = grid.step * (double)(index + 1);
    return seconds < type_rules[KEY_SECONDS].maximum ? seconds : type_rules[KEY_SECONDS].maximum;
}

static size_t index_of(struct grid grid, double seconds)
{
    const double steps = seconds / grid.step;
    const size_t whole = steps < (double)grid.count ? (size_t)steps : grid.count;
    return min_size(whole > 0 && (double)whole == steps ? whole - 1 : whole, grid.count - 1);
}

static struct grid grid_over(double span, double least_step, size_t most)
{
    const double step = span / (double)most > least_step ? span / (double)most : least_step;
    struct grid grid = {step > 0 ? step : 1, most};
    grid.count = index_of(grid, span) + 1;
    return grid;
}

static json_t *timeline_part(const json_t *report, const char *key)
{
    return json_object_get(json_object_get(report, "timeline"), key);
}

static void delay(json_t *figures, double seconds)
{
    const double later = number_at(figures, "elapsed_seconds") + seconds;
    const double most = type_rules[KEY_SECONDS].maximum;
    if (has_number(figures, "elapsed_seconds"))
        json_object_set_new(figures, "elapsed_seconds", json_real(later < most ? later : most));
}

static void count_from(json_t *report, double start)
{
    json_t *const process = json_object_get(report, "process");
    if (!has_number(process, "started_at"))
        return;
    const double seconds = number_at(process, "started_at") - start;
    delay(process, seconds);
    delay(json_object_get(report, "at_peak"), seconds);
    const json_t *const points = timeline_part(report, "points");
    for (size_t i = 0; i < json_array_size(points); i++)
        delay(json_array_get(points, i), seconds);
    json_t *const moments = timeline_part(report, "history_seconds");
    for (size_t i = 0; i < json_array_size(moments); i++)
        json_array_set_new(moments, i,
                           json_real(json_number_value(json_array_get(moments, i)) + seconds));
}

static void add_pauses(json_t *point, const json_t *earlier)
{
    const double count = number_at(point, "pauses") + number_at(earlier, "pauses");
    const double seconds = number_at(point, "pause_seconds") + number_at(earlier, "pause_seconds");
    if (number_at(earlier, "pauses") == 0 || count >= type_rules[KEY_COUNT].maximum ||
        seconds > type_rules[KEY_SECONDS].maximum)
        return;
    json_object_set_new(point, "pauses", json_integer((json_int_t)count));
    json_object_set_new(point, "pause_seconds", json_real(seconds));
    if (number_at(earlier, "longest_pause_seconds") > number_at(point, "longest_pause_seconds"))
        json_object_set(point, "longest_pause_seconds",
                        json_object_get(earlier, "longest_pause_seconds"));
}

static json_t *without_pauses(json_t *point)
{
    json_t *const copy = json_copy(point);
    json_t *const none =
        json_pack("{si si sn}", "pauses", 0, "pause_seconds", 0, "longest_pause_seconds");
    if (has_number(point, "pauses"))
        json_object_update_existing(copy, none);
    json_decref(none);
    return copy;
}

/* From the step of its first point to that of its last: the latest sizes, and the step's pauses. */
static json_t *points_on(struct grid grid, const json_t *points)
{
    json_t *const result = json_array();
    size_t next = 0;
    for (size_t index = 0; index < grid.count && next < json_array_size(points); index++) {
        json_t *point = next > 0 ? without_pauses(json_array_get(points, next - 1)) : NULL;
        while (next < json_array_size(points) &&
               index_of(grid, number_at(json_array_get(points, next), "elapsed_seconds")) <=
                   index) {
            json_t *const later = json_copy(json_array_get(points, next++));
            add_pauses(later, point);
            json_decref(point);
            point = later;
        }
        if (point) {
            json_object_set_new(point, "elapsed_seconds", json_real(moment_of(grid, index)));
            json_array_append_new(result, point);
        }
    }
    return result;
}

/* Likewise, with null before the first and after the last. */
static json_t *series_on(struct grid grid, const json_t *series, const json_t *moments)
{
    json_t *const result = json_array();
    size_t next = 0;
    for (size_t index = 0; index < grid.count; index++) {
        const bool has_ended = next == json_array_size(series);
        while (next < json_array_size(series) &&
               index_of(grid, json_number_value(json_array_get(moments, next))) <= index)
            next++;
        json_array_append(result,
                          next == 0 || has_ended ? json_null() : json_array_get(series, next - 1));
    }
    return result;
}

static void resample(json_t *report, struct grid fine, struct grid coarse)
{
    static const char *const keys[] = {"live_bytes", "hot_bytes"};
    const json_t *const sites = json_object_get(report, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++) {
        json_t *const history = json_object_get(json_array_get(sites, i), "history");
        for (size_t k = 0; k < COUNT_OF(keys) && json_is_object(history); k++)
            json_object_set_new(history, keys[k],
                                series_on(coarse, json_object_get(history, keys[k]),
                                          timeline_part(report, "history_seconds")));
    }
    json_t *const moments = json_array();
    for (size_t index = 0; index < coarse.count; index++)
        json_array_append_new(moments, json_real(moment_of(coarse, index)));
    json_object_set_new(report, "timeline",
                        json_pack("{sf so so}", "step_seconds", moment_of(fine, 0), "points",
                                  points_on(fine, timeline_part(report, "points")),
                                  "history_seconds", moments));
}

static void resample_all(const json_t *reports)
{
    double span = 0, step = 0;
    bool any = false;
    for (size_t i = 0; i < json_array_size(reports); i++) {
        const json_t *const timeline = json_object_get(json_array_get(reports, i), "timeline");
        const json_t *const points = json_object_get(timeline, "points");
        any |= json_is_object(timeline);
        step = larger(step, number_at(timeline, "step_seconds"));
        for (size_t k = 0; k < json_array_size(points); k++)
            span = larger(span, number_at(json_array_get(points, k), "elapsed_seconds"));
    }
    for (size_t i = 0; i < json_array_size(reports) && any; i++)
        resample(json_array_get(reports, i), grid_over(span, step, MOST_POINTS),
                 grid_over(span, step, MOST_HISTORY));
}

static void take_latest_for_peak(json_t *report)
{
    json_object_set_new(report, "at_peak", json_copy(json_object_get(report, "totals")));
    const json_t *const sites = json_object_get(report, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++) {
        json_t *const site = json_array_get(sites, i);
        json_object_set_new(site, "at_peak",
                            json_pack("{sO? sO? sO?}", "live_bytes",
                                      json_object_get(site, "live_bytes"), "hot_bytes",
                                      json_object_get(site, "hot_bytes"), "cold_bytes",
                                      json_object_get(site, "cold_bytes")));
    }
}

void align_times(const json_t *reports)
{
    double start = type_rules[KEY_SECONDS].maximum;
    bool any_has_peak = false;
    for (size_t i = 0; i < json_array_size(reports); i++) {
        const json_t *const process = json_object_get(json_array_get(reports, i), "process");
        if (has_number(process, "started_at") && number_at(process, "started_at") < start)
            start = number_at(process, "started_at");
        any_has_peak |= report_peak_totals(json_array_get(reports, i)) != NULL;
    }
    for (size_t i = 0; i < json_array_size(reports); i++) {
        json_t *const report = json_array_get(reports, i);
        count_from(report, start);
        if (any_has_peak && !report_peak_totals(report))
            take_latest_for_peak(report);
    }
    resample_all(reports);
}
