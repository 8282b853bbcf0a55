/* A cache that serves requests, evicts a third of its entries at random, and calls hh_collect, over
 * and over. Misses fill it again. The collector slides objects only if it has no room to copy them,
 * so the two workloads differ in nothing but max_heap during that call. */

#include "cache.h"
#include "figures.h"
#include "random.h"
#include "workloads.h"

enum {
    FULL_MIB = 400,
    EVICTED_PERCENT = 35,
    REQUESTS_PER_KEY = 4,
    REQUESTS_PER_UPDATE = 64,
    HEAP_PER_SLACK = 128,
};

/* The sizes are of resident memory, and the greatest over all collections. */
struct collections {
    uint64_t bytes_before, peak_bytes, bytes_after;
    uint64_t total_ns;
    uint64_t live_ppm; /* of the heap that the latest one found */
};

static uint64_t serve(const struct cache *cache, uint64_t *seed)
{
    uint64_t sum = 0;
    for (uint64_t request = 0; request < (uint64_t)REQUESTS_PER_KEY * cache->keys; request++) {
        const uint32_t key = random_below(seed, cache->keys);
        if (request % REQUESTS_PER_UPDATE == 0) {
            sum += cache_evict(cache, key);
            cache_put(cache, key, request);
        } else {
            sum += cache_get(cache, key);
        }
    }
    return sum;
}

static uint64_t evict_at_random(const struct cache *cache, uint64_t *seed)
{
    uint64_t sum = 0;
    for (uint32_t key = 0; key < cache->keys; key++)
        if (random_below(seed, 100) < EVICTED_PERCENT)
            sum += cache_evict(cache, key);
    return sum;
}

static void raise_to(uint64_t *greatest, uint64_t value)
{
    if (value > *greatest)
        *greatest = value;
}

static void collect_with_room(void)
{
    const hh_stats before = heap_statistics();
    hh_collect();
    const hh_stats after = heap_statistics();
    if (after.compactions > before.compactions ||
        after.bytes_moved_by_collector - before.bytes_moved_by_collector < after.live_bytes / 2)
        errx(1, "the collection did not copy the heap");
}

static void collect_without_room(void)
{
    const hh_stats before = heap_statistics();
    limit_heap(before.heap_bytes + before.heap_bytes / HEAP_PER_SLACK);
    hh_collect();
    limit_heap(before.max_heap_bytes);
    const hh_stats after = heap_statistics();
    if (after.bytes_slid - before.bytes_slid < after.live_bytes / 2)
        errx(1, "the collection did not slide the heap");
}

static void measure_collection(struct collections *so_far, void (*collect)(void))
{
    const uint64_t heap_bytes = heap_statistics().heap_bytes;
    reset_peak_resident_bytes();
    raise_to(&so_far->bytes_before, resident_bytes());
    const uint64_t start = now_ns();
    collect();
    so_far->total_ns += now_ns() - start;
    raise_to(&so_far->peak_bytes, peak_resident_bytes());
    raise_to(&so_far->bytes_after, resident_bytes());
    so_far->live_ppm = heap_statistics().live_bytes * 1000000 / heap_bytes;
}

static uint64_t serve_and_collect(unsigned periods, void (*collect)(void))
{
    struct cache cache = plan_cache(FULL_MIB);
    fill_cache(&cache);
    struct collections collections = {0};
    uint64_t sum = 0, seed = 1;
    for (unsigned period = 0; period < periods; period++) {
        sum += serve(&cache, &seed);
        sum += evict_at_random(&cache, &seed);
        measure_collection(&collections, collect);
    }
    /* This keeps the cache alive through the last collection, and checks what that left. */
    for (uint32_t key = 0; key < cache.keys; key++)
        sum += cache_evict(&cache, key);

    write_figure("live_share_ppm", collections.live_ppm);
    write_figure("rss_before_collection_bytes", collections.bytes_before);
    write_figure("rss_in_collection_bytes", collections.peak_bytes);
    write_figure("rss_after_collection_bytes", collections.bytes_after);
    write_figure("collecting_ns", collections.total_ns);
    return sum;
}

uint64_t fragmented_copying(unsigned periods)
{
    return serve_and_collect(periods, collect_with_room);
}

uint64_t fragmented_sliding(unsigned periods)
{
    return serve_and_collect(periods, collect_without_room);
}
