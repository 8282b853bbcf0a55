#include "analysis/comparison.h"

#include "analysis/matching.h"
#include "analysis/site_label.h"
#include "base/macros.h"
#include "document/report.h"
#include "document/sorting.h"
#include "support/memory.h"

#include <stdlib.h>

static const char *const side_names[] = {"before", "after"};

/* Adds a count of a report to one of ours, where null stands for none so far. */
static void add_count(json_t *sums, const char *key, const json_t *count)
{
    const json_t *const so_far = json_object_get(sums, key);
    json_int_t sum;
    if (__builtin_add_overflow(json_integer_value(so_far), json_integer_value(count), &sum))
        sum = INT64_MAX;
    const bool is_measured = json_is_integer(so_far) || json_is_integer(count);
    json_object_set_new(sums, key, is_measured ? json_integer(sum) : json_null());
}

static void add_temperatures(json_t *sums, const json_t *figures)
{
    static const char *const keys[] = {"live_bytes", "hot_bytes", "cold_bytes"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        add_count(sums, keys[i], json_object_get(figures, keys[i]));
}

/* Takes the sides, which are null where the thing is absent. That counts as 0, while what was not
 * measured on a side has no known change. */
static json_t *with_change(json_t *entry, json_t *const sides[2])
{
    json_t *const change = json_object();
    json_t *const model = json_is_object(sides[1]) ? sides[1] : sides[0];
    for (void *at = json_object_iter(model); at; at = json_object_iter_next(model, at)) {
        const char *const key = json_object_iter_key(at);
        const json_t *const before = json_object_get(sides[0], key);
        const json_t *const after = json_object_get(sides[1], key);
        json_object_set_new(
            change, key,
            json_is_null(before) || json_is_null(after)
                ? json_null()
                : json_integer(json_integer_value(after) - json_integer_value(before)));
    }
    for (size_t side = 0; side < 2; side++)
        json_object_set_new(entry, side_names[side], sides[side]);
    json_object_set_new(entry, "change", change);
    return entry;
}

static json_t *totals_of(const json_t *report, enum view view)
{
    const json_t *const totals = totals_in(report, view);
    json_t *const sums = json_object();
    add_count(sums, "resident_bytes", json_object_get(totals, "resident_bytes"));
    add_temperatures(sums, totals);
    add_count(sums, "leaked_bytes", json_object_get(json_object_get(report, "gc"), "leaked_bytes"));
    add_count(sums, "allocated_bytes", NULL);
    const json_t *const sites = json_object_get(report, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++)
        add_count(sums, "allocated_bytes",
                  json_object_get(json_array_get(sites, i), "allocated_bytes"));
    add_count(sums, "managed_live_bytes", managed_part(report, "live_bytes"));
    add_count(sums, "managed_hot_bytes", managed_part(report, "hot_bytes"));
    add_count(sums, "managed_cold_bytes", managed_part(report, "cold_bytes"));
    add_count(sums, "frozen_bytes",
              json_object_get(managed_part(report, "cold_storage"), "frozen_bytes"));
    return sums;
}

/* A site has null for what it had none of, so it is the totals that tell what was measured. */
static json_t *sums_of_sites(const json_t *sites, enum view view, const json_t *totals)
{
    if (json_array_size(sites) == 0)
        return json_null();
    json_t *const sums = json_object();
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        add_temperatures(sums, site_figures_in(site, view));
        add_count(sums, "leaked_bytes", json_object_get(site, "leaked_bytes"));
        add_count(sums, "allocated_bytes", json_object_get(site, "allocated_bytes"));
    }
    const bool is_empty = number_at(sums, "live_bytes") == 0;
    for (void *at = json_object_iter(sums); at && is_empty; at = json_object_iter_next(sums, at))
        if (json_is_null(json_object_iter_value(at)) &&
            has_number(totals, json_object_iter_key(at)))
            json_object_iter_set_new(sums, at, json_integer(0));
    return sums;
}

static json_t *describe_site(struct places *places, const json_t *site)
{
    const struct place *named_by[MOST_NAMING_FRAMES];
    const size_t count = naming_frames(places, site, named_by);
    json_t *const frames = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(frames,
                              json_pack("{ss? ss}", "function",
                                        *named_by[i]->function ? named_by[i]->function : NULL,
                                        "location", named_by[i]->location));
    return json_pack("{so}", "frames", frames);
}

/* Takes the entries. */
static json_t *largest_change_first(json_t *entries, const char *key)
{
    for (size_t i = 0; i < json_array_size(entries); i++) {
        json_t *const entry = json_array_get(entries, i);
        const double change = number_at(json_object_get(entry, "change"), key);
        json_object_set_new(entry, "rank", json_real(change < 0 ? -change : change));
    }
    json_t *const sorted = sorted_by(entries, "rank", LARGEST_FIRST);
    for (size_t i = 0; i < json_array_size(entries); i++)
        json_object_del(json_array_get(entries, i), "rank");
    json_decref(entries);
    return sorted;
}

static json_t *compare_sites(const struct runs *runs, json_t *const totals[2])
{
    struct places *const places[] = {places_new(runs->reports[0]), places_new(runs->reports[1])};
    const struct matches matches = match_sites(runs->reports, places);
    json_t *const entries = json_array();
    for (const struct match *match = matches.all; match < matches.all + matches.count; match++) {
        json_t *const sides[] = {sums_of_sites(match->sites[0], runs->views[0], totals[0]),
                                 sums_of_sites(match->sites[1], runs->views[1], totals[1])};
        const size_t latest = json_array_size(match->sites[1]) > 0;
        json_t *const sites = sorted_by(match->sites[latest], "allocated_bytes", LARGEST_FIRST);
        json_array_append_new(
            entries, with_change(describe_site(places[latest], json_array_get(sites, 0)), sides));
        json_decref(sites);
    }
    matches_free(matches);
    places_free(places[0]);
    places_free(places[1]);
    return entries;
}

static json_t *compare_types(const struct runs *runs)
{
    json_t *const by_name = json_object();
    for (size_t side = 0; side < 2; side++) {
        const json_t *const types = managed_part(runs->reports[side], "types");
        for (size_t i = 0; i < json_array_size(types); i++) {
            const char *const name = string_at(json_array_get(types, i), "name", "?");
            if (!json_object_get(by_name, name))
                json_object_set_new(by_name, name, json_pack("[nn]"));
            json_t *const sides = json_object_get(by_name, name);
            if (json_is_null(json_array_get(sides, side)))
                json_array_set_new(sides, side, json_object());
            add_temperatures(json_array_get(sides, side), json_array_get(types, i));
        }
    }
    json_t *const entries = json_array();
    for (void *at = json_object_iter(by_name); at; at = json_object_iter_next(by_name, at)) {
        json_t *const sides[] = {json_incref(json_array_get(json_object_iter_value(at), 0)),
                                 json_incref(json_array_get(json_object_iter_value(at), 1))};
        json_array_append_new(
            entries, with_change(json_pack("{ss}", "name", json_object_iter_key(at)), sides));
    }
    json_decref(by_name);
    return entries;
}

json_t *compare_runs(const struct runs *runs)
{
    char *const key = formatted("%s_bytes", measure_names[runs->measure]);
    json_t *const comparison = json_pack("{ss}", "measure", key);
    json_t *totals[2];
    for (size_t side = 0; side < 2; side++) {
        totals[side] = totals_of(runs->reports[side], runs->views[side]);
        json_object_set_new(
            comparison, side_names[side],
            json_pack("{sO? ss}", "process", json_object_get(runs->reports[side], "process"), "at",
                      moment_names[runs->views[side] == VIEW_PEAK ? AT_PEAK : AT_END]));
    }
    json_object_set_new(comparison, "totals", with_change(json_object(), totals));
    json_object_set_new(comparison, "sites",
                        largest_change_first(compare_sites(runs, totals), key));
    json_object_set_new(comparison, "types", largest_change_first(compare_types(runs), key));
    free(key);
    return comparison;
}
