#include "report/managed.h"

#include "managed/mutator.h"
#include "managed/node_figures.h"
#include "managed/statistics.h"
#include "report/frames.h"
#include "report/load_sites.h"

static struct duration nanoseconds(uint64_t count)
{
    return (struct duration){(int64_t)count};
}

static void write_usage(struct json_writer *json, struct type_usage usage, bool is_measured)
{
    const bool has_hotness = is_measured && heap_usage.has_hotness;
    json_number_if(json, "live_bytes", is_measured, usage.live);
    json_number_if(json, "hot_bytes", has_hotness, usage.hot);
    json_number_if(json, "cold_bytes", has_hotness, excess(usage.live, usage.hot));
    json_number_if(json, "pinned_bytes", is_measured, usage.pinned);
}

static void write_pauses(struct json_writer *json, const hh_stats *stats)
{
    json_open_object(json, "pauses");
    json_number(json, "count", stats->pauses);
    json_number(json, "postponed", stats->postponed_pauses);
    json_seconds(json, "total_seconds", nanoseconds(stats->pause_total_ns));
    json_seconds_if(json, "p99_seconds", stats->pauses > 0, nanoseconds(stats->pause_p99_ns));
    json_seconds_if(json, "max_seconds", stats->pauses > 0, nanoseconds(stats->pause_max_ns));
    json_open_list(json, "histogram");
    for (size_t bucket = 0; bucket < PAUSE_BUCKETS; bucket++) {
        if (counters.pause_counts[bucket] == 0)
            continue;
        json_open_object(json, NULL);
        json_seconds(json, "up_to_seconds", pause_bucket_top(bucket));
        json_number(json, "count", counters.pause_counts[bucket]);
        json_close_object(json);
    }
    json_close_list(json);
    json_close_object(json);
}

static void write_young(struct json_writer *json, const hh_stats *stats)
{
    json_open_object(json, "young");
    json_number(json, "heap_bytes", stats->young_bytes);
    json_number(json, "eden_bytes", stats->eden_bytes);
    json_number_if(json, "tenuring_age", stats->young_collections > 0, stats->tenuring_age);
    json_number(json, "collections", stats->young_collections);
    json_number(json, "cut_short", stats->young_collections_cut_short);
    json_number(json, "allocated_bytes", stats->bytes_allocated_young);
    json_number(json, "survived_bytes", stats->bytes_survived);
    json_number(json, "promoted_bytes", stats->bytes_promoted);
    json_close_object(json);
}

static void write_cold_storage(struct json_writer *json, const hh_stats *stats)
{
    json_open_object(json, "cold_storage");
    json_number(json, "frozen_bytes", stats->frozen_bytes);
    json_number(json, "compressed_bytes", stats->cold_storage_bytes);
    json_number(json, "ever_frozen_bytes", stats->bytes_frozen);
    json_number(json, "reheated_bytes", stats->bytes_reheated);
    if (stats->bytes_frozen > 0)
        json_fraction(json, "reheated_share",
                      (double)min_size(stats->bytes_reheated, stats->bytes_frozen) /
                          (double)stats->bytes_frozen);
    else
        json_null(json, "reheated_share");
    json_number(json, "remembered_slots", stats->cold_links);
    json_number(json, "cycles", stats->cold_cycles);
    json_seconds(json, "idle_threshold_seconds", nanoseconds(stats->idle_threshold_ns));
    json_close_object(json);
}

static void write_numa(struct json_writer *json, const hh_stats *stats)
{
    static const char *const schemes[] = {NULL, "aggressive", "hybrid", "relaxed"};
    if (!has_nodes()) {
        json_null(json, "numa");
        return;
    }
    const double trace = locality_trace();
    json_open_object(json, "numa");
    json_string(json, "scheme", schemes[node_figures.scheme]);
    json_number(json, "followed_bytes", stats->bytes_followed);
    if (trace >= 0)
        json_fraction(json, "locality_trace", trace);
    else
        json_null(json, "locality_trace");
    json_number(json, "local_objects", node_figures.local_objects);
    json_number(json, "remote_objects", node_figures.remote_objects);
    json_number(json, "local_steals", node_figures.local_steals);
    json_number(json, "remote_steals", node_figures.remote_steals);
    json_close_object(json);
}

static void write_remote_use(struct json_writer *json, const struct remote_use *use)
{
    const uint64_t remote = use ? use->remote : 0;
    const uint64_t samples = use ? use->samples : 0;
    if (samples == 0) {
        json_null(json, "remote");
        return;
    }
    json_open_object(json, "remote");
    json_fraction(json, "share", (double)min_size(remote, samples) / (double)samples);
    json_number(json, "samples", samples);
    json_close_object(json);
}

static void write_type(struct json_writer *json, const char *name, struct type_usage usage,
                       const struct remote_use *use)
{
    if (usage.live == 0)
        return;
    json_open_object(json, NULL);
    json_string(json, "name", name);
    write_usage(json, usage, true);
    write_remote_use(json, use);
    json_close_object(json);
}

/* Each caller of hh_new_conservative has a type of its own, but they make one row here. */
static void write_types(struct json_writer *json)
{
    struct type_usage conservative = {0};
    json_open_list(json, "types");
    for (size_t index = 1; index < type_count(); index++) {
        if (types[index]->scan == SCAN_EVERY_WORD)
            add_type_usage(&conservative, heap_usage.by_type[index]);
        else
            write_type(json, types[index]->name, heap_usage.by_type[index],
                       &node_figures.by_type[index]);
    }
    write_type(json, "(conservative)", conservative, NULL);
    json_close_list(json);
}

static void write_conservative_sites(struct json_writer *json)
{
    json_open_list(json, "conservative_sites");
    for (size_t index = 1; index < type_count(); index++) {
        const struct type_usage usage = heap_usage.by_type[index];
        if (types[index]->scan != SCAN_EVERY_WORD || usage.live + usage.pins == 0)
            continue;
        json_open_object(json, NULL);
        write_frames(json, &types[index]->caller, 1);
        json_number(json, "live_bytes", usage.live);
        json_number(json, "pins_bytes", usage.pins);
        json_close_object(json);
    }
    json_close_list(json);
}

void write_managed_heap(struct json_writer *json)
{
    if (!managed_heap_is_started()) {
        json_null(json, "managed");
        return;
    }
    const hh_stats stats = managed_statistics();
    json_open_object(json, "managed");
    json_number(json, "heap_bytes", stats.heap_bytes);
    json_number(json, "max_heap_bytes", stats.max_heap_bytes);
    json_number(json, "allocated_bytes", stats.allocated_bytes);
    write_usage(json, heap_usage.total, stats.cycles > 0);
    if (stats.hot_page_bytes > 0)
        json_fraction(json, "page_utilisation",
                      (double)min_size(stats.hot_bytes, stats.hot_page_bytes) /
                          (double)stats.hot_page_bytes);
    else
        json_null(json, "page_utilisation");
    json_number(json, "cycles", stats.cycles);
    json_number(json, "locality_cycles", stats.locality_cycles);
    json_number(json, "compactions", stats.compactions);
    write_young(json, &stats);
    write_cold_storage(json, &stats);
    write_numa(json, &stats);

    json_open_object(json, "moved_bytes");
    json_number(json, "by_mutators", stats.bytes_moved_by_mutators);
    json_number(json, "as_transient", stats.bytes_moved_as_transient);
    json_number(json, "by_collector", stats.bytes_moved_by_collector);
    json_number(json, "to_cold_pages", stats.bytes_moved_to_cold_pages);
    json_number(json, "by_sliding", stats.bytes_slid);
    json_close_object(json);

    json_seconds(json, "paced_seconds", nanoseconds(stats.paced_ns));
    write_pauses(json, &stats);
    write_types(json);
    write_conservative_sites(json);
    write_load_sites(json);
    json_close_object(json);
}
