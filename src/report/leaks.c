#include "report/leaks.h"

#include "leaks/findings.h"
#include "malloc/tracking.h"
#include "os/process.h"

static size_t leaked_bytes(const struct leak_figures *figures)
{
    return figures->direct.bytes + figures->indirect.bytes;
}

static void write_figures(struct json_writer *json, const struct leak_figures *figures,
                          size_t reclaimed_bytes)
{
    const bool measured = findings.collections > 0;
    json_number_if(json, "reachable_bytes", measured, figures->reachable_bytes);
    json_number_if(json, "leaked_bytes", measured, leaked_bytes(figures));
    json_number_if(json, "direct_bytes", measured, figures->direct.bytes);
    json_number_if(json, "direct_blocks", measured, figures->direct.blocks);
    json_number_if(json, "indirect_bytes", measured, figures->indirect.bytes);
    json_number_if(json, "indirect_blocks", measured, figures->indirect.blocks);
    json_number(json, "reclaimed_bytes", reclaimed_bytes);
}

static void write_costs(struct json_writer *json)
{
    const bool measured = findings.collections > 0;
    json_seconds(json, "pause_seconds", findings.total_pause);
    json_seconds_if(json, "longest_pause_seconds", measured, findings.longest_pause);
    json_seconds(json, "paced_seconds", (struct duration){load_relaxed(&findings.paced_ns)});
    json_seconds_if(json, "marking_seconds", measured, findings.latest.marking);
    json_number_if(json, "markers", measured, findings.latest.markers);
    json_number_if(json, "mark_overflows", measured, findings.latest.mark_overflows);
}

void write_collections(struct json_writer *json)
{
    if (tracking.gc == GC_OFF) {
        json_null(json, "gc");
        return;
    }
    const bool measured = findings.collections > 0;
    json_open_object(json, "gc");
    json_string(json, "mode", tracking.gc == GC_RECLAIM ? "reclaim" : "find-leaks");
    json_boolean(json, "exact", tracking.is_exact);
    json_number(json, "collections", findings.collections);
    json_boolean(json, "final", findings.is_final);
    json_seconds_if(json, "age_seconds", measured, time_between(findings.latest_at, clock_now()));
    write_figures(json, &findings.latest.total, findings.reclaimed_bytes);
    write_costs(json);
    json_close_object(json);
}

bool site_has_findings(struct site_id id)
{
    const struct site_findings *const site = &findings.sites[id.index];
    return id.index < findings.latest.site_count &&
           (leaked_bytes(&site->latest) > 0 || site->reclaimed_bytes > 0);
}

static void write_links(struct json_writer *json, const struct site_findings *site)
{
    if (!tracking.is_exact) {
        json_null(json, "lost_through");
        return;
    }
    json_open_list(json, "lost_through");
    const size_t end = min_size((size_t)site->first_link + site->link_count, LINK_LIMIT);
    for (size_t i = site->first_link; i < end; i++) {
        json_open_object(json, NULL);
        json_number(json, "id", findings.links[i].holder.index);
        json_number(json, "bytes", findings.links[i].amount.bytes);
        json_number(json, "blocks", findings.links[i].amount.blocks);
        json_close_object(json);
    }
    json_close_list(json);
}

/* A site that is newer than the latest collection has not been looked at. */
void write_site_leaks(struct json_writer *json, struct site_id id, struct usage usage)
{
    const struct site_findings *const site = &findings.sites[id.index];
    if (id.index >= findings.latest.site_count) {
        json_null(json, "leaked_bytes");
        json_null(json, "leaks");
        return;
    }
    json_number(json, "leaked_bytes", leaked_bytes(&site->latest));
    json_open_object(json, "leaks");
    json_number(json, "id", id.index);
    write_figures(json, &site->latest, site->reclaimed_bytes);
    write_links(json, site);
    const bool is_known = !site->is_growing || usage.hot_bytes + usage.cold_bytes > 0;
    const bool is_hoard = site->is_growing && stays_cold(usage.hot_bytes, usage.cold_bytes);
    json_number_if(json, "growing_cold_bytes", is_known,
                   is_hoard ? site->latest.reachable_bytes : 0);
    json_close_object(json);
}
