/* A block and what the model knows of it. Each operation checks the allocator's promises. */
#pragma once

#include "programs/support.h"
#include "stress/random.h"

#include <malloc.h>

/* Word i of the block holds tag + i, so that a shifted or swapped copy shows. */
struct block {
    uint64_t *start;
    size_t usable;
    uint64_t tag;
};

static inline struct block block_adopt(void *start, size_t size, size_t alignment, uint64_t tag)
{
    CHECK(start && (uintptr_t)opaque(start) % alignment == 0 && (uintptr_t)start % 16 == 0);
    const struct block block = {start, malloc_usable_size(start), tag};
    CHECK(block.usable >= size && block.usable % sizeof(uint64_t) == 0);
    for (size_t i = 0; i < block.usable / sizeof(uint64_t); i++)
        block.start[i] = tag + i;
    return block;
}

static inline bool holds_pattern(const uint64_t *start, size_t bytes, uint64_t tag)
{
    const size_t words = bytes / sizeof(uint64_t);
    uint64_t difference = 0;
    for (size_t i = 0; i < words; i++)
        difference |= start[i] ^ (tag + i);
    const uint64_t last = tag + words;
    return difference == 0 && memcmp(start + words, &last, bytes % sizeof last) == 0;
}

OWN_FRAME static void *wrapper(size_t size)
{
    return malloc(size);
}

OWN_FRAME static void *wrapper_of_wrapper(size_t size)
{
    return wrapper(size);
}

OWN_FRAME static void *another_caller_of_wrapper(size_t size)
{
    return wrapper(size);
}

OWN_FRAME static void *zeroed(size_t size)
{
    void *const start = calloc(size, 1);
    CHECK(start && is_filled(start, 0, size));
    return start;
}

OWN_FRAME static void *from_realloc(size_t size)
{
    return realloc(NULL, size);
}

static inline struct block block_new(struct random *random, size_t size)
{
    static void *(*const sources[])(size_t) = {
        malloc, wrapper, wrapper_of_wrapper, another_caller_of_wrapper, zeroed, from_realloc,
    };
    const size_t source = random_below(random, COUNT_OF(sources) + 1);
    if (source < COUNT_OF(sources))
        return block_adopt(sources[source](size), size, 16, random_next(random));

    const size_t alignment = (size_t)8 << random_below(random, random_below(random, 16) ? 8 : 19);
    void *start = NULL;
    if (random_below(random, 2) == 0)
        start = aligned_alloc(alignment, size);
    else
        CHECK(posix_memalign(&start, alignment, size) == 0);
    return block_adopt(start, size, alignment, random_next(random));
}

static inline void block_check(const struct block *block)
{
    CHECK(malloc_usable_size(block->start) == block->usable);
    CHECK(holds_pattern(block->start, block->usable, block->tag));
}

static inline void block_resize(struct block *block, struct random *random, size_t size)
{
    block_check(block);
    void *const start = realloc(block->start, size);
    CHECK(start && holds_pattern(start, size < block->usable ? size : block->usable, block->tag));
    *block = block_adopt(start, size, 16, random_next(random));
}

static inline void block_free(struct block *block)
{
    block_check(block);
    free(block->start);
    *block = (struct block){0};
}
