/* A bucket never changes once it is in the table. A writer makes a new one and swaps it in. */
#include "cache.h"

#include <string.h>

enum {
    WAYS = 4
};

/* Newest first. A way with no text is empty. */
struct bucket {
    uint64_t keys[WAYS];
    hh_ref texts[WAYS];
};

bool cache_open(struct cache *cache, size_t capacity)
{
    cache->bucket_count = capacity / WAYS + 1;
    cache->buckets = hh_handle_new(hh_new_refs(cache->bucket_count));
    return hh_deref(cache->buckets) != NULL;
}

void cache_close(struct cache cache)
{
    hh_handle_release(cache.buckets);
}

static hh_ref *place_of(struct cache cache, uint64_t key)
{
    const uint64_t hash = key * 0x9e3779b97f4a7c15U >> 32;
    hh_ref *buckets = hh_deref(cache.buckets);
    return &buckets[hash % cache.bucket_count];
}

const char *cache_get(struct cache cache, uint64_t key)
{
    struct bucket *bucket = hh_load(place_of(cache, key));
    for (size_t way = 0; bucket && way < WAYS; way++)
        if (bucket->keys[way] == key)
            return hh_load(&bucket->texts[way]);
    return NULL;
}

/* A new bucket with this entry, and then as many of the old one's others as fit. */
static struct bucket *with_entry(struct bucket *old, uint64_t key, char *text)
{
    struct bucket *bucket = hh_new(HH_TYPE(struct bucket, texts));
    if (!bucket)
        return NULL;
    bucket->keys[0] = key;
    hh_store(&bucket->texts[0], text);
    for (size_t from = 0, to = 1; old && from < WAYS && to < WAYS; from++) {
        if (old->keys[from] != key) {
            bucket->keys[to] = old->keys[from];
            hh_copy_refs(&bucket->texts[to++], &old->texts[from], 1);
        }
    }
    return bucket;
}

const char *cache_put(struct cache cache, uint64_t key, const char *text)
{
    const size_t size = strlen(text) + 1;
    char *copy = hh_new_data(size);
    if (!copy)
        return NULL;
    memcpy(copy, text, size);

    /* `old` cannot be freed and its address reused while we hold it, so there is no ABA problem. */
    hh_ref *place = place_of(cache, key);
    for (;;) {
        struct bucket *old = hh_load(place);
        struct bucket *bucket = with_entry(old, key, copy);
        if (!bucket)
            return NULL;
        if (hh_compare_and_swap(place, old, bucket))
            return copy;
    }
}
