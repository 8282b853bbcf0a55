#include "run/leak_check.h"

#include "analysis/phrases.h"
#include "base/macros.h"
#include "document/report.h"
#include "symbols/resolve.h"

#include <stdio.h>

static void add_to(json_t *figures, const char *key, double amount)
{
    json_object_set_new(figures, key, json_integer((json_int_t)(number_at(figures, key) + amount)));
}

/* From a site's figures and from the totals. */
static void take_off(json_t *leaks, json_t *totals, const char *key, double amount)
{
    add_to(leaks, key, -amount);
    add_to(totals, key, -amount);
}

static void suppress_site(json_t *leaks, json_t *totals)
{
    static const char *const keys[] = {"leaked_bytes",   "direct_bytes",    "direct_blocks",
                                       "indirect_bytes", "indirect_blocks", "reclaimed_bytes"};
    add_to(totals, "suppressed_bytes",
           number_at(leaks, "leaked_bytes") + number_at(leaks, "reclaimed_bytes"));
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        take_off(leaks, totals, keys[i], number_at(leaks, keys[i]));
    json_object_del(leaks, "lost_through");
}

static struct phrase id_of(const json_t *figures)
{
    struct phrase id;
    snprintf(id.text, sizeof id.text, "%.0f", number_at(figures, "id"));
    return id;
}

static void suppress_links(json_t *leaks, json_t *totals, const json_t *suppressed_ids)
{
    const json_t *const links = json_object_get(leaks, "lost_through");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *const link = json_array_get(links, i);
        if (!json_object_get(suppressed_ids, id_of(link).text))
            continue;
        add_to(totals, "suppressed_bytes", number_at(link, "bytes"));
        take_off(leaks, totals, "leaked_bytes", number_at(link, "bytes"));
        take_off(leaks, totals, "indirect_bytes", number_at(link, "bytes"));
        take_off(leaks, totals, "indirect_blocks", number_at(link, "blocks"));
    }
}

void suppress_leaks(json_t *report, const struct suppressions *suppressions)
{
    if (suppressions->count == 0 || all_leaked_bytes(report) == 0)
        return;
    resolve_frames(report, NULL);
    json_t *const totals = json_object_get(report, "gc");
    const json_t *const sites = json_object_get(report, "sites");
    json_t *const suppressed_ids = json_object();
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        json_t *const leaks = json_object_get(site, "leaks");
        if (json_is_object(leaks) && suppressions_match(suppressions, report, site)) {
            json_object_set_new(suppressed_ids, id_of(leaks).text, json_null());
            suppress_site(leaks, totals);
        }
    }
    for (size_t i = 0; i < json_array_size(sites); i++)
        suppress_links(json_object_get(json_array_get(sites, i), "leaks"), totals, suppressed_ids);
    json_decref(suppressed_ids);
}

double all_leaked_bytes(const json_t *report)
{
    const json_t *const totals = json_object_get(report, "gc");
    return number_at(totals, "leaked_bytes") + number_at(totals, "reclaimed_bytes");
}

bool has_final_leak_check(const json_t *report)
{
    return json_is_true(json_object_get(json_object_get(report, "gc"), "final"));
}
