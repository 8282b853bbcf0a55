/* A table of entries, each of which points to a value without references. The key decides the
 * value's size, from 16 bytes to 2 KiB, so a full cache is always as large. */

#ifndef HOTHEAP_BENCH_CACHE_H
#define HOTHEAP_BENCH_CACHE_H

#include <stdint.h>

#include "heap.h"

struct cache {
    ref *table;
    uint32_t keys;
    uint64_t full_bytes; /* as hotheap counts: with headers, padding and the table */
};

/* An empty one that will take about `mib`. It allocates nothing until it is filled. */
struct cache plan_cache(unsigned mib);
void fill_cache(struct cache *cache);

void cache_put(const struct cache *cache, uint32_t key, uint64_t version);

/* Copies the value into a short-lived reply, and returns a digest of it. A miss makes the entry. */
uint64_t cache_get(const struct cache *cache, uint32_t key);

/* Returns a digest of the value, or 0 if there was none. */
uint64_t cache_evict(const struct cache *cache, uint32_t key);

#endif
