/* Advice on moving to the managed heap, and on making the most of it. */
#include "analysis/advisers.h"

#include "analysis/phrases.h"
#include "analysis/rows.h"
#include "document/report.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const double sparse_utilisation = 0.5;
static const double notable_pinned_share = 0.1;

/* Handles move whole objects, so they cannot part the used from the idle within a large block. */
static bool has_small_blocks(const json_t *site)
{
    const char *const placement = string_at(site, "placement", "");
    return json_array_size(json_object_get(site, "frames")) > 0 &&
           (strcmp(placement, "own") == 0 || strcmp(placement, "shared") == 0 ||
            has_number(site, "page_utilisation"));
}

/* With the default sensor, which cannot see into a page, while the other one could run. */
static bool could_profile(const json_t *report)
{
    return option_is(report, "sensor", "accessed") && !report_has_note(report, "seccomp");
}

void advise_on_handles(struct advising *advising)
{
    struct advice best = {.kind = ADVICE_HANDLES};
    double hot_bytes = 0;
    const json_t *const sites = json_object_get(advising->report, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        const double hot = number_at(site_figures_in(site, advising->view), "hot_bytes");
        if (hot == 0 || !has_small_blocks(site))
            continue;
        hot_bytes += hot;
        const double utilisation = number_at(site, "page_utilisation");
        if (has_number(site, "page_utilisation") && utilisation < sparse_utilisation &&
            hot * (1 - utilisation) > best.saving_bytes) {
            best.site = site;
            best.saving_bytes = hot * (1 - utilisation);
        }
    }
    if (best.saving_bytes >= advising->worthwhile_bytes) {
        char *const reason = formatted(" to handles: only %.0f%% of its hot pages is in use",
                                       100 * number_at(best.site, "page_utilisation"));
        advise_on_site(advising, best, "Move ", reason);
        free(reason);
    } else if (hot_bytes >= advising->worthwhile_bytes && could_profile(advising->report)) {
        advise(advising, (struct advice){ADVICE_MEASURE, .option = "--sensor=mprotect"},
               "Run hotheap profile to see how much of %s of hot pages is really in use",
               size_of(hot_bytes).text);
    }
}

static void advise_on_cold_storage(struct advising *advising)
{
    const json_t *const report = advising->report;
    const json_t *const managed = json_object_get(report, "managed");
    const double stored = number_at(managed_part(report, "cold_storage"), "compressed_bytes");
    /* What is conservative or pinned counts as cold, but cannot be frozen. */
    double movable = number_at(managed, "cold_bytes") - number_at(managed, "pinned_bytes");
    const json_t *const types = managed_part(report, "types");
    for (size_t i = 0; i < json_array_size(types); i++)
        if (strcmp(string_at(json_array_get(types, i), "name", ""), "(conservative)") == 0)
            movable -= number_at(json_array_get(types, i), "cold_bytes");

    if (option_is(report, "cold_storage", "off") && movable >= advising->worthwhile_bytes)
        advise(advising,
               (struct advice){ADVICE_OPTION, .option = "--cold-storage=compress",
                               .saving_bytes = movable},
               "Run with --cold-storage=compress to freeze idle objects");
    else if ((option_is(report, "cold_storage", "compress") ||
              option_is(report, "cold_storage", "plain")) &&
             stored >= advising->worthwhile_bytes)
        advise(advising,
               (struct advice){ADVICE_OPTION, .option = "--cold-storage=file:DIR",
                               .saving_bytes = stored},
               "Run with --cold-storage=file:DIR to keep frozen objects on a disk");
}

static void advise_types(struct advising *advising)
{
    const double live = number_at(json_object_get(advising->report, "managed"), "live_bytes");
    const struct rows rows = rows_of_pinning_sites(advising->report);
    if (rows.count > 0 && rows.all->weight >= notable_pinned_share * live) {
        char *const reason =
            formatted(" a type: they pin %s in place", size_of(rows.all->weight).text);
        advise_on_site(advising, (struct advice){ADVICE_HANDLES, .site = rows.all->item},
                       "Give the objects of ", reason);
        free(reason);
    }
    rows_free(rows);
}

void advise_on_managed_heap(struct advising *advising)
{
    const json_t *const report = advising->report;
    const json_t *const managed = json_object_get(report, "managed");
    if (!json_is_object(managed) || report_has_note(report, "no_collection"))
        return;
    advise_on_cold_storage(advising);
    advise_types(advising);
    if (number_at(managed, "compactions") > 0 && !option_is(report, "stress", "on"))
        advise(advising, (struct advice){ADVICE_OPTION, .option = "--max-heap=SIZE"},
               "Raise --max-heap above %s: at that limit the heap was compacted in a long pause",
               size_at(managed, "max_heap_bytes").text);
}
