#include "report/snapshot.h"

#include "malloc/census.h"
#include "malloc/footprint.h"
#include "malloc/samples.h"
#include "os/proc.h"
#include "os/process.h"
#include "sense/verdicts.h"

#include <string.h>

struct pool_usage {
    size_t live_bytes;
    size_t sampled_bytes;
};

static struct pool_usage pool_usages[POOL_LIMIT];

static void add_usage(struct usage *usage, size_t bytes, struct hot_share verdict)
{
    usage->live_bytes += bytes;
    if (verdict.pages <= 0)
        return;
    const size_t hot_bytes = min_size((size_t)((double)bytes * verdict.share), bytes);
    usage->hot_bytes += hot_bytes;
    usage->cold_bytes += bytes - hot_bytes;
}

/* NULL for a site that is newer than the snapshot. */
static struct site_usage *attribute(struct snapshot *snapshot, struct site_id id, size_t bytes,
                                    enum placement placement, struct hot_share verdict)
{
    if (id.index >= snapshot->site_count)
        return NULL;
    struct site_usage *const site = &snapshot->sites[id.index];
    add_usage(&site->usage, bytes, verdict);
    add_usage(&snapshot->total, bytes, verdict);
    site->placed_bytes[placement] += bytes;
    return site;
}

static void attribute_part_of_pool(struct snapshot *snapshot, struct site_id id,
                                   struct pool_id pool, double part)
{
    const struct hot_share verdict = verdict_of(group_of_pool(pool))->estimate;
    const size_t bytes = (size_t)(part * (double)pool_usages[pool.index].live_bytes);
    struct site_usage *const site =
        attribute(snapshot, id, bytes,
                  is_shared(pool) ? PLACED_IN_SHARED_SLABS : PLACED_IN_OWN_SLABS, verdict);
    if (site) {
        site->samples += id.index != OTHER_SITE.index;
        site->probed_pages += part * verdict.pages;
        site_groups_add(&site->groups, group_of_pool(pool), bytes);
    }
}

/* Its block may be freed meanwhile, so the members need not belong together. */
static struct sample peek_sample(size_t index)
{
    const struct sample *const record = sample_record(index);
    return (struct sample){.weight = peek(record->weight),
                           .site = {peek(record->site.index)},
                           .pool = {peek(record->pool.index)}};
}

static void attribute_slabs(struct snapshot *snapshot)
{
    const size_t pools_seen = pool_count();
    const size_t samples_seen = sample_record_count();
    for (struct pool_id pool = {0}; pool.index < pools_seen; pool.index++)
        pool_usages[pool.index] = (struct pool_usage){.live_bytes = pool_live_bytes(pool)};
    for (size_t i = 0; i < samples_seen; i++) {
        const struct sample sample = peek_sample(i);
        pool_usages[sample.pool.index].sampled_bytes += sample.weight;
    }

    for (size_t i = 0; i < samples_seen; i++) {
        const struct sample sample = peek_sample(i);
        const size_t sampled = pool_usages[sample.pool.index].sampled_bytes;
        if (sample.weight > 0 && sample.weight <= sampled && sample.pool.index < pools_seen)
            attribute_part_of_pool(snapshot, sample.site, sample.pool,
                                   (double)sample.weight / (double)sampled);
    }
    for (struct pool_id pool = {0}; pool.index < pools_seen; pool.index++)
        if (pool_usages[pool.index].sampled_bytes == 0 && pool_usages[pool.index].live_bytes > 0)
            attribute_part_of_pool(snapshot, OTHER_SITE, pool, 1);
}

static void attribute_if_large(const struct span *span, void *snapshot)
{
    if (!span->large_block)
        return;
    const struct verdict *const verdict = verdict_of(span->group);
    struct site_usage *const site = attribute(snapshot, site_of_group(span->group),
                                              span->live_bytes, PLACED_AS_LARGE, verdict->estimate);
    if (!site)
        return;
    site_groups_add(&site->groups, span->group, span->live_bytes);
    site->samples += span->range.start == span->large_block;
    if (site->placed_bytes[PLACED_AS_LARGE] == span->live_bytes)
        site->probed_pages += verdict->estimate.pages;
}

void snapshot_take(struct snapshot *snapshot)
{
    snapshot->taken_at = clock_now();
    snapshot->has_resident_bytes = proc_resident_bytes(&snapshot->resident_bytes) == 0;
    snapshot->heap_bytes = footprint();
    snapshot->total = (struct usage){0};
    snapshot->site_count = site_count();
    memset(snapshot->sites, 0, snapshot->site_count * sizeof(struct site_usage));
    attribute_slabs(snapshot);
    visit_spans(attribute_if_large, snapshot);
}
