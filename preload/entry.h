/* What the entry points share. */
#pragma once

#include "foreign.h"
#include "malloc/blocks.h"

#define EXPORT __attribute__((visibility("default")))

/* Exports `name` as another name for a function in the same file. */
#define EXPORT_ALIAS(name, function) \
    EXPORT __typeof__(function)(name) __attribute__((alias(#function), nothrow, leaf))

/* Hot entry points start on a cache line, and know their caller. */
#define ENTRY EXPORT __attribute__((aligned(CACHE_LINE), noinline))

/* Our own malloc and free, whatever the process has bound those names to. */
HIDDEN void *own_malloc(size_t size);
HIDDEN void own_free(void *block);

/* Whether the process's malloc ends up here, directly or through a wrapper. Allocates. */
bool malloc_is_ours(void);

void release_slowly(void *block);

ALWAYS_INLINE void release(void *block)
{
    if (unlikely(!block_try_release(block)))
        release_slowly(block);
}
