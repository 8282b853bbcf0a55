/* A full cache whose entries are replaced at random, so that the live size is constant and every
 * page gets gaps of all sizes. A turnover allocates as much as is live. */

#include "cache.h"
#include "figures.h"
#include "random.h"
#include "workloads.h"

enum {
    LIVE_MIB = 256
};

static uint64_t churn(struct cache cache, unsigned turnovers)
{
    fill_cache(&cache);
    uint64_t sum = 0, seed = 1;
    for (uint64_t step = 0; step < (uint64_t)turnovers * cache.keys; step++) {
        const uint32_t key = random_below(&seed, cache.keys);
        sum += cache_evict(&cache, key);
        cache_put(&cache, key, step);
    }
    write_pause_figures();
    return sum;
}

uint64_t mixed_churn(unsigned turnovers)
{
    return churn(plan_cache(LIVE_MIB), turnovers);
}

#ifdef BENCH_HOTHEAP
uint64_t mixed_churn_in_tight_heap(unsigned turnovers)
{
    const struct cache cache = plan_cache(LIVE_MIB);
    limit_heap(cache.full_bytes + cache.full_bytes / 5);
    const uint64_t sum = churn(cache, turnovers);
    write_figure("limit_over_live_ppm",
                 heap_statistics().max_heap_bytes * 1000000 / cache.full_bytes);
    return sum;
}
#endif
