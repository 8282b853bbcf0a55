/* A growing array in memory of its own, so that a pause and a snapshot can use it. It unmaps
 * nothing until it is freed, which keeps a list of the process's mappings true while it is being
 * made. */
#pragma once

#include "base/macros.h"

struct array {
    size_t element_size;
    size_t count;
    void *elements;
    size_t storage_count;
    void *storage[32]; /* each twice the size of the one before */
};

#define ARRAY_OF(type)               \
    {                                \
        .element_size = sizeof(type) \
    }

/* Appends a copy of the element. Returns that, or NULL if there is no memory. */
void *array_add(struct array *array, const void *element);

void array_free(struct array *array);
