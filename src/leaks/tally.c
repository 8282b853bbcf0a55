#include "leaks/tally.h"

#include "malloc/samples.h"
#include "malloc/tracking.h"
#include "os/snapshot_process.h"

struct pool_share {
    size_t blocks; /* not yet given to a site */
    size_t weight; /* of the samples that have not had their part */
};

static void add_blocks(struct amount *amount, size_t blocks, size_t block_size)
{
    amount->blocks += blocks;
    amount->bytes += blocks * block_size;
}

static void add_block(struct block block, void *by_site)
{
    add_blocks((struct amount *)by_site + site_of_block(block).index, 1, block.tract->block_size);
}

/* NULL unless it is in the set. A record may have been caught half written. */
static struct pool_share *share_of(const struct sample *sample, struct block_set set,
                                   struct pool_share *shares)
{
    const struct block block = block_in(&tracts, (uintptr_t)sample->block);
    if (sample->weight == 0 || !block.tract || is_large(block.tract) || !block_set_has(set, block))
        return NULL;
    return &shares[slab_pool(slab_of_tract(block.tract)).index];
}

static void give(struct amount *site, struct pool_share *shares, struct pool_id pool, size_t blocks)
{
    shares[pool.index].blocks -= blocks;
    if (blocks > 0)
        add_blocks(site, blocks, size_classes[class_of_pool(pool)].size);
}

/* Each sample is at least its own block. */
static void divide_pools(struct block_set set, struct pool_share *shares, struct amount *by_site)
{
    for (size_t i = 0; i < sample_record_count(); i++) {
        struct pool_share *const share = share_of(sample_record(i), set, shares);
        if (!share || share->blocks == 0)
            continue;
        share->weight += sample_record(i)->weight;
        give(&by_site[sample_record(i)->site.index], shares,
             (struct pool_id){(uint16_t)(share - shares)}, 1);
    }
    for (size_t i = 0; i < sample_record_count(); i++) {
        const struct sample *const sample = sample_record(i);
        struct pool_share *const share = share_of(sample, set, shares);
        if (!share || share->weight < sample->weight)
            continue;
        const double part = (double)sample->weight / (double)share->weight;
        share->weight -= sample->weight;
        give(&by_site[sample->site.index], shares, (struct pool_id){(uint16_t)(share - shares)},
             (size_t)(part * (double)share->blocks));
    }
    for (struct pool_id pool = {0}; pool.index < pool_count(); pool.index++)
        give(&by_site[OTHER_SITE.index], shares, pool, shares[pool.index].blocks);
}

struct tally tally_of(struct block_set set)
{
    struct tally tally = {.by_site = snapshot_allocate(SITE_LIMIT * sizeof(struct amount))};
    struct pool_share *const shares = snapshot_allocate(POOL_LIMIT * sizeof *shares);
    FOR_EACH_TRACT (tract) {
        const size_t blocks = block_set_count_in(set, tract);
        add_blocks(&tally.total, blocks, tract->block_size);
        if (blocks == 0 || tracking.is_exact)
            continue;
        if (is_large(tract))
            add_block((struct block){tract, 0}, tally.by_site);
        else
            shares[slab_pool(slab_of_tract(tract)).index].blocks += blocks;
    }
    if (tracking.is_exact)
        block_set_visit(set, add_block, tally.by_site);
    else if (tally.total.blocks > 0)
        divide_pools(set, shares, tally.by_site);
    return tally;
}
