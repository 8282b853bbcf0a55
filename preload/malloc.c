/* The malloc family, with glibc's behaviour wherever the standards leave a choice. */
#include "entry.h"

#include "base/refuse.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* The headers declare only some of these names, and with attributes that aliases cannot repeat. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmissing-attributes"
#endif

ENTRY void *malloc(size_t size)
{
    return block_allocate(size, THIS_CALLER());
}

NOINLINE void release_slowly(void *block)
{
    if (block && !block_release_slowly(block))
        foreign_release(block);
}

ENTRY void free(void *block)
{
    release(block);
}

/* Also serves the forms that take a size and an alignment, and ignores those. */
EXPORT_ALIAS(free_sized, free);
EXPORT_ALIAS(free_aligned_sized, free);

ENTRY void *calloc(size_t count, size_t size)
{
    size_t bytes;
    if (unlikely(__builtin_mul_overflow(count, size, &bytes)))
        return refuse(ENOMEM);
    return block_allocate_zeroed(bytes, THIS_CALLER());
}

static NOINLINE void *resize_slowly(void *block, size_t size, struct caller caller)
{
    if (size == 0) {
        release(block);
        return NULL;
    }
    const size_t old_size = block_size(block);
    if (old_size == 0)
        return foreign_resize(block, size, caller);
    return is_good_fit(old_size, size) ? block : block_resize(block, old_size, size, caller);
}

ALWAYS_INLINE void *resize(void *block, size_t size, struct caller caller)
{
    if (!block)
        return block_allocate(size, caller);
    const size_t old_size = live_small_size(block);
    if (unlikely(old_size == 0 || size == 0))
        return resize_slowly(block, size, caller);
    return is_good_fit(old_size, size) ? block : block_resize(block, old_size, size, caller);
}

ENTRY void *realloc(void *block, size_t size)
{
    return resize(block, size, THIS_CALLER());
}

ENTRY void *reallocarray(void *block, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        return refuse(ENOMEM);
    return resize(block, bytes, THIS_CALLER());
}

ENTRY int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *const block = block_allocate_aligned(size, alignment, THIS_CALLER());
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}

/* An alignment that is no power of two is rounded up to one. */
static void *allocate_rounding_up(size_t alignment, size_t size, struct caller caller)
{
    if (alignment > SIZE_MAX / 2 + 1)
        return refuse(EINVAL);
    size_t rounded = BLOCK_ALIGNMENT;
    while (rounded < alignment)
        rounded *= 2;
    return block_allocate_aligned(size, rounded, caller);
}

ENTRY void *memalign(size_t alignment, size_t size)
{
    return allocate_rounding_up(alignment, size, THIS_CALLER());
}

ENTRY void *aligned_alloc(size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) && strverscmp(gnu_get_libc_version(), "2.38") >= 0)
        return refuse(EINVAL);
    return allocate_rounding_up(alignment, size, THIS_CALLER());
}

/* A page-aligned block is always whole pages, so this is pvalloc too. */
ENTRY void *valloc(size_t size)
{
    return block_allocate_aligned(size, vm_page_size(), THIS_CALLER());
}

ENTRY size_t malloc_usable_size(void *block)
{
    const size_t size = block_size(block);
    return likely(size > 0) || !block ? size : foreign_size(block);
}

EXPORT_ALIAS(pvalloc, valloc);
EXPORT_ALIAS(cfree, free);
EXPORT_ALIAS(__libc_malloc, malloc);
EXPORT_ALIAS(__libc_free, free);
EXPORT_ALIAS(__libc_calloc, calloc);
EXPORT_ALIAS(__libc_realloc, realloc);
EXPORT_ALIAS(__libc_reallocarray, reallocarray);
EXPORT_ALIAS(__libc_memalign, memalign);
EXPORT_ALIAS(__libc_valloc, valloc);
EXPORT_ALIAS(__libc_pvalloc, valloc);

void *own_malloc(size_t size) __attribute__((alias("malloc")));
void own_free(void *block) __attribute__((alias("free")));

bool malloc_is_ours(void)
{
    void *(*volatile const allocate)(size_t) = malloc;
    void (*volatile const deallocate)(void *) = free;
    if (allocate == own_malloc)
        return true;
    /* A wrapper may add a header, so the pointer need not start a block. */
    void *const block = allocate(1);
    const bool is_ours = is_in_segment(block);
    deallocate(block);
    return is_ours;
}
