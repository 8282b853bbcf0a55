#include "cache.h"

#include <string.h>

#include "random.h"

enum {
    LEAST_WORDS = 2,
    DOUBLINGS = 7,
    HEADER_BYTES = 8,
    ALIGNMENT = 16,
};

struct entry {
    ref value;
    uint64_t words;
    uint64_t version;
};

/* Each doubling of the size is as likely as the next. */
static size_t words_of_value(uint32_t key)
{
    uint64_t seed = key;
    const uint32_t least = (uint32_t)LEAST_WORDS << random_below(&seed, DOUBLINGS);
    return least + random_below(&seed, least);
}

static size_t footprint(size_t bytes)
{
    return (bytes + HEADER_BYTES + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

struct cache plan_cache(unsigned mib)
{
    struct cache cache = {0};
    for (; cache.full_bytes < (uint64_t)mib << 20; cache.keys++)
        cache.full_bytes += sizeof(ref) + footprint(sizeof(struct entry)) +
                            footprint(words_of_value(cache.keys) * sizeof(uint64_t));
    return cache;
}

void fill_cache(struct cache *cache)
{
    cache->table = new_refs(cache->keys);
    for (uint32_t key = 0; key < cache->keys; key++)
        cache_put(cache, key, key);
}

void cache_put(const struct cache *cache, uint32_t key, uint64_t version)
{
    const size_t words = words_of_value(key);
    uint64_t *const value = new_data(words * sizeof *value);
    for (size_t i = 0; i < words; i++)
        value[i] = version + i;
    struct entry *const entry = NEW(struct entry, value);
    store(&entry->value, value);
    entry->words = words;
    entry->version = version;
    store(&cache->table[key], entry);
}

static uint64_t digest(const struct entry *entry, const uint64_t *value)
{
    return entry->version + value[0] + value[entry->words - 1];
}

uint64_t cache_get(const struct cache *cache, uint32_t key)
{
    if (!load(&cache->table[key]))
        cache_put(cache, key, key);
    struct entry *const entry = load(&cache->table[key]);
    uint64_t *const reply = new_data(entry->words * sizeof *reply);
    memcpy(reply, load(&entry->value), entry->words * sizeof *reply);
    const uint64_t result = digest(entry, reply);
    release(reply);
    return result;
}

uint64_t cache_evict(const struct cache *cache, uint32_t key)
{
    struct entry *const entry = load(&cache->table[key]);
    if (!entry)
        return 0;
    uint64_t *const value = load(&entry->value);
    const uint64_t result = digest(entry, value);
    store(&cache->table[key], NULL);
    release(value);
    release(entry);
    return result;
}
