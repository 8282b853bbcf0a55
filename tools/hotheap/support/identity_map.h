/* A table whose keys are addresses. Stacks share their frames, so what is worked out for a frame
 * can be kept under its address. Starts as {0}. */
#pragma once

#include <stddef.h>

struct identity_map {
    struct identity_entry *entries;
    size_t capacity;
    size_t count;
};

/* Where the key's value is kept: NULL until the caller sets it. Valid until the next call. */
void **identity_map_slot(struct identity_map *map, const void *key);

/* Passes each value to `free_value`, unless that is NULL. */
void identity_map_free(struct identity_map *map, void (*free_value)(void *));
