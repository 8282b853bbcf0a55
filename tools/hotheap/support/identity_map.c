#include "support/identity_map.h"

#include "support/memory.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    FIRST_CAPACITY = 64
};

struct identity_entry {
    const void *key;
    void *value;
};

/* The key's entry, or the free one where it belongs. */
static struct identity_entry *entry_for(const struct identity_map *map, const void *key)
{
    for (size_t at = ((uintptr_t)key * 0x9e3779b97f4a7c15) >> 32;; at++) {
        struct identity_entry *const entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->key || entry->key == key)
            return entry;
    }
}

static void grow(struct identity_map *map)
{
    const struct identity_map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    map->entries = allocated(calloc(map->capacity, sizeof *map->entries));
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *entry_for(map, old.entries[i].key) = old.entries[i];
    free(old.entries);
}

void **identity_map_slot(struct identity_map *map, const void *key)
{
    if (2 * map->count >= map->capacity)
        grow(map);
    struct identity_entry *const entry = entry_for(map, key);
    map->count += !entry->key;
    entry->key = key;
    return &entry->value;
}

void identity_map_free(struct identity_map *map, void (*free_value)(void *))
{
    for (size_t i = 0; free_value && i < map->capacity; i++)
        if (map->entries[i].value)
            free_value(map->entries[i].value);
    free(map->entries);
    *map = (struct identity_map){0};
}
