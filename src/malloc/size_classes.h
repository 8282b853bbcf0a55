/* The sizes that small blocks come in. */
#pragma once

#include "base/macros.h"

#define BLOCK_ALIGNMENT ((size_t)16)
#define LARGEST_SMALL (32 * KIB)
enum {
    CLASS_COUNT = 46
};

struct size_class {
    uint32_t size;
    uint32_t capacity; /* blocks in a slab */
};

extern HIDDEN const struct size_class size_classes[CLASS_COUNT];
extern HIDDEN const uint8_t class_by_granules[LARGEST_SMALL / BLOCK_ALIGNMENT + 1];

ALWAYS_INLINE size_t granules_in(size_t size)
{
    return (size + BLOCK_ALIGNMENT - 1) / BLOCK_ALIGNMENT;
}

ALWAYS_INLINE size_t class_of_size(size_t size)
{
    return class_by_granules[granules_in(size)];
}

/* The smallest block size that holds `size` and puts every block on a multiple of `alignment`.
 * Both are at most LARGEST_SMALL. */
size_t aligned_block_size(size_t size, size_t alignment);
