/* A hash table in memory of its own, so that a pause can use it. An entry is a struct that starts
 * with its key, a uintptr_t other than 0. Adding and removing move the entries. */
#pragma once

#include "base/macros.h"

struct table {
    size_t entry_size;
    size_t count;
    size_t capacity; /* 0 or a power of two */
    char *entries;
};

#define TABLE_OF(type)             \
    {                              \
        .entry_size = sizeof(type) \
    }

void *table_find(const struct table *table, uintptr_t key);

/* The key's entry, which is otherwise zero if it is new; or NULL if there is no memory. */
void *table_add(struct table *table, uintptr_t key);

void table_remove(struct table *table, void *entry);
void table_clear(struct table *table);

/* The entry after this one, or the first after NULL, or NULL after the last. */
void *table_next(const struct table *table, const void *entry);
