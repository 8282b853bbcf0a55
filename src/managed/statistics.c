#include "managed/statistics.h"

#include "base/settings.h"
#include "managed/eden.h"
#include "managed/load_sites.h"
#include "managed/page_pool.h"

struct counters counters;
struct heap_usage heap_usage;

/* Eight to a doubling, from a microsecond. */
struct duration pause_bucket_top(size_t bucket)
{
    return (struct duration){(int64_t)(125 * (8 + bucket % 8)) << bucket / 8};
}

void count_pause(struct duration length)
{
    size_t bucket = 0;
    while (bucket + 1 < PAUSE_BUCKETS && pause_bucket_top(bucket).ns < length.ns)
        bucket++;
    store_relaxed(&counters.pause_max_ns, max_size(counters.pause_max_ns, (size_t)length.ns));
    add_relaxed(&counters.pause_total_ns, (uint64_t)length.ns);
    add_relaxed(&counters.pause_counts[bucket], 1);
}

static void add_pauses(hh_stats *stats)
{
    for (size_t bucket = 0; bucket < PAUSE_BUCKETS; bucket++)
        stats->pauses += counters.pause_counts[bucket];
    stats->pause_max_ns = counters.pause_max_ns;
    stats->pause_total_ns = counters.pause_total_ns;
    for (size_t bucket = 0, seen = 0; seen * 100 < stats->pauses * 99; bucket++) {
        seen += counters.pause_counts[bucket];
        stats->pause_p99_ns = min_size((size_t)pause_bucket_top(bucket).ns, stats->pause_max_ns);
    }
}

hh_stats managed_statistics(void)
{
    hh_stats stats = {
        .cycles = counters.cycles,
        .heap_bytes = heap_bytes(),
        .max_heap_bytes = max_heap_bytes(),
        .allocated_bytes = counters.allocated_bytes,
        .locality_cycles = counters.locality_cycles,
        .postponed_pauses = counters.postponed_pauses,
        .bytes_moved_by_mutators = counters.moved_by_mutators,
        .bytes_moved_by_collector = counters.moved_by_collector,
        .bytes_moved_to_cold_pages = counters.moved_to_cold_pages,
        .bytes_marked_by_helpers = counters.marked_by_helpers,
        .paced_ns = counters.paced_ns,
        .young_bytes = young_bytes(),
        .eden_bytes = eden_is_open() ? eden_size() : 0,
        .tenuring_age = counters.tenuring_age,
        .young_collections = counters.young_collections,
        .young_collections_in_cycles = counters.young_during_cycles,
        .young_collections_cut_short = counters.young_cut_short,
        .bytes_allocated_young = counters.allocated_young_bytes,
        .bytes_survived = counters.survived_bytes,
        .bytes_promoted = counters.promoted_bytes,
        .bytes_copied_by_helpers = counters.copied_by_helpers,
        .compactions = counters.compactions,
        .bytes_slid = counters.slid_bytes,
        .frozen_bytes = space.frozen_bytes,
        .cold_storage_bytes = counters.cold_stored_bytes,
        .cold_links = counters.cold_links,
        .bytes_frozen = counters.ever_frozen_bytes,
        .bytes_reheated = counters.reheated_bytes,
        .cold_cycles = counters.cold_cycles,
        .idle_threshold_ns = max_size(counters.idle_threshold_ns, (size_t)settings.cold_after.ns),
        .persistent_load_sites = count_load_sites(SITE_PERSISTENT),
        .transient_load_sites = count_load_sites(SITE_TRANSIENT),
        .bytes_moved_as_transient = counters.moved_as_transient,
        .bytes_followed = counters.followed_bytes,
    };
    stats.live_bytes = heap_usage.total.live;
    stats.hot_bytes = heap_usage.total.hot;
    stats.pinned_bytes = heap_usage.total.pinned;
    stats.hot_page_bytes = heap_usage.hot_page_bytes;
    add_pauses(&stats);
    return stats;
}
