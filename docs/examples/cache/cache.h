/* A bounded cache of strings that any number of threads share without locks.
 *
 * The hard part of such a structure is knowing when an evicted entry has no reader left. Here that
 * is the collector's job: a string stays valid for as long as a variable points into it. */
#pragma once

#include <hotheap.h>

/* A plain value, which may be copied and kept anywhere. */
struct cache {
    hh_handle buckets;
    size_t bucket_count;
};

/* Makes room for about `capacity` strings. Returns false if memory ran out. */
bool cache_open(struct cache *cache, size_t capacity);
void cache_close(struct cache cache);

/* Returns NULL if the key is not cached. */
const char *cache_get(struct cache cache, uint64_t key);

/* Caches a copy of the text, perhaps in place of an older entry. Returns the copy, or NULL if
 * memory ran out. */
const char *cache_put(struct cache cache, uint64_t key, const char *text);
