/* Advice on memory that is lost, or that only grows. */
#include "analysis/advisers.h"

#include "analysis/rows.h"
#include "analysis/site_label.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/numbering.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEAKS_NAMED = 2,
    /* A longer list would name sites that the user has not seen. */
    MOST_RECLAIMED_SITES = 5,
    /* Of the timeline's later half. */
    ENOUGH_POINTS = 8,
};

static bool has_stack(const json_t *site)
{
    return json_array_size(json_object_get(site, "frames")) > 0;
}

/* One piece of advice, as yet without text, for each name of a site that loses blocks directly.
 * What was lost through those blocks goes with them; where that is unknown, a site has its own. */
static struct advice_list find_culprits(const struct advising *advising)
{
    const json_t *const sites = json_object_get(advising->report, "sites");
    const size_t count = json_array_size(sites);
    struct advice_list culprits = {allocated(calloc(count + 1, sizeof(struct advice))), 0};
    size_t *const culprit_of = allocated(calloc(count + 1, sizeof *culprit_of));
    struct numbering *const names = numbering_new();
    struct numbering *const ids = numbering_new();
    for (size_t i = 0; i < count; i++) {
        const json_t *const site = json_array_get(sites, i);
        const json_t *const leaks = json_object_get(site, "leaks");
        if (number_at(leaks, "direct_bytes") == 0 || !has_stack(site))
            continue;
        char *const name = site_name(advising->places, site);
        const size_t number = culprit_of[number_of_amount(ids, number_at(leaks, "id"))] =
            number_of_string(names, name);
        free(name);
        if (number == culprits.count)
            culprits.all[culprits.count++] = (struct advice){ADVICE_LEAK, .site = site};
        const bool has_links = json_is_array(json_object_get(leaks, "lost_through"));
        culprits.all[number].saving_bytes +=
            number_at(leaks, has_links ? "direct_bytes" : "leaked_bytes");
    }
    const size_t known_ids = numbering_count(ids);
    for (size_t i = 0; i < count && known_ids > 0; i++) {
        const json_t *const leaks = json_object_get(json_array_get(sites, i), "leaks");
        const json_t *const links = json_object_get(leaks, "lost_through");
        for (size_t k = 0; k < json_array_size(links); k++) {
            const size_t id = number_of_amount(ids, number_at(json_array_get(links, k), "id"));
            if (id < known_ids)
                culprits.all[culprit_of[id]].saving_bytes +=
                    number_at(json_array_get(links, k), "bytes");
        }
    }
    numbering_free(names);
    numbering_free(ids);
    free(culprit_of);
    return culprits;
}

static void advise_fixes(struct advising *advising)
{
    const struct advice_list culprits = find_culprits(advising);
    for (size_t named = 0; named < LEAKS_NAMED && named < culprits.count; named++) {
        struct advice *worst = culprits.all;
        for (size_t i = 1; i < culprits.count; i++)
            if (culprits.all[i].saving_bytes > worst->saving_bytes)
                worst = &culprits.all[i];
        if (worst->saving_bytes > 0)
            advise_on_site(advising, *worst, "Fix the leak in ", "");
        worst->saving_bytes = 0;
    }
    advice_free(culprits);
}

static void advise_bounds(struct advising *advising)
{
    const struct rows rows = rows_of_leaks(advising->report, "growing_cold_bytes");
    const struct row *const top = rows.all;
    if (rows.count > 0 && has_stack(top->item))
        advise_on_site(advising,
                       (struct advice){ADVICE_LEAK, .site = top->item, .saving_bytes = top->weight},
                       "Put a bound on ", ": it keeps growing and stays cold");
    rows_free(rows);
}

/* The call that names the site, as reclaim_only takes it. Returns false if there is none. */
static bool add_name(json_t *names, const struct advising *advising, const json_t *site)
{
    const json_t *const frames = json_object_get(site, "frames");
    const json_t *const frame = json_array_get(frames, first_own_frame(advising->places, frames));
    const char *const module = module_path_of(advising->report, frame);
    if (!module)
        return false;
    char *const name =
        formatted("%s+0x%llx", basename(module),
                  (unsigned long long)json_integer_value(json_object_get(frame, "offset")));
    json_object_set_new(names, name, json_null());
    free(name);
    return true;
}

static char *reclaim_flags(json_t *names)
{
    char *flags = copy_of("--gc=reclaim --reclaim-only");
    char separator = '=';
    for (void *entry = json_object_iter(names); entry;
         entry = json_object_iter_next(names, entry)) {
        char *const name = printable(json_object_iter_key(entry));
        char *const longer = formatted("%s%c%s", flags, separator, name);
        free(name);
        free(flags);
        flags = longer;
        separator = ':';
    }
    return flags;
}

static void advise_reclaiming(struct advising *advising)
{
    const json_t *const sites = json_object_get(advising->report, "sites");
    json_t *const names = json_object();
    struct advice advice = {.kind = ADVICE_OPTION};
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        const double leaked = number_at(json_object_get(site, "leaks"), "leaked_bytes");
        if (leaked > 0 && json_object_size(names) <= MOST_RECLAIMED_SITES &&
            add_name(names, advising, site))
            advice.saving_bytes += leaked;
    }
    if (json_object_size(names) > 0 && json_object_size(names) <= MOST_RECLAIMED_SITES) {
        advice.option = reclaim_flags(names);
        advise(advising, advice, "If these are true leaks, this frees them: %s", advice.option);
        free(advice.option);
    }
    json_decref(names);
}

/* By how much the live bytes grew in the later half of the run, if they never fell. */
static double steady_growth(const json_t *report)
{
    const json_t *const points = json_object_get(json_object_get(report, "timeline"), "points");
    const size_t count = json_array_size(points);
    if (count / 2 < ENOUGH_POINTS)
        return 0;
    double growth = 0;
    size_t rises = 0;
    for (size_t i = count / 2; i < count; i++) {
        const double step = number_at(json_array_get(points, i), "live_bytes") -
                            number_at(json_array_get(points, i - 1), "live_bytes");
        if (step < 0)
            return 0;
        growth += step;
        rises += step > 0;
    }
    return rises > count / 4 ? growth : 0;
}

static void advise_searching(struct advising *advising)
{
    const json_t *const report = advising->report;
    if (steady_growth(report) >= advising->worthwhile_bytes && option_is(report, "gc", "off") &&
        !report_has_note(report, "no_proc") && !report_has_note(report, "seccomp"))
        advise(advising, (struct advice){ADVICE_MEASURE, .option = "--gc=find-leaks"},
               "Run with --gc=find-leaks: the heap has kept growing");
}

void advise_on_leaks(struct advising *advising)
{
    const json_t *const totals = json_object_get(advising->report, "gc");
    if (!json_is_object(totals)) {
        advise_searching(advising);
        return;
    }
    advise_fixes(advising);
    advise_bounds(advising);
    if (number_at(totals, "leaked_bytes") == 0)
        return;
    if (!json_is_true(json_object_get(totals, "exact")))
        advise(advising, (struct advice){ADVICE_MEASURE, .option = "--gc-exact=on"},
               "Run with --gc-exact=on: without it, leaks are divided among sites by samples");
    else if (strcmp(string_at(totals, "mode", ""), "find-leaks") == 0)
        advise_reclaiming(advising);
}
