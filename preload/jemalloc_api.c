/* The functions of jemalloc's own API that take a block. A program that links jemalloc may hand
 * them one from malloc, which is ours. Its own blocks go on to its own jemalloc. */
#include "entry.h"
#include "next.h"

#include <string.h>

#pragma GCC diagnostic ignored "-Wmissing-prototypes"

enum {
    FLAGS_LOG_ALIGNMENT = 0x3f,
    FLAG_ZERO = 0x40,
};

EXPORT void dallocx(void *block, int flags)
{
    (void)flags;
    release(block);
}

EXPORT_ALIAS(sdallocx, dallocx);

EXPORT size_t sallocx(void *block, int flags)
{
    (void)flags;
    const size_t size = block_size(block);
    return size > 0 ? size : foreign_size(block);
}

/* Declining to resize in place is always allowed. */
EXPORT size_t xallocx(void *block, size_t size, size_t extra, int flags)
{
    const size_t old_size = block_size(block);
    return old_size > 0 ? old_size : NEXT(xallocx)(block, size, extra, flags);
}

ENTRY void *rallocx(void *block, size_t size, int flags)
{
    const size_t old_size = block_size(block);
    if (old_size == 0)
        return NEXT(rallocx)(block, size, flags);
    char *const moved =
        block_allocate_aligned(size, bit((unsigned)flags & FLAGS_LOG_ALIGNMENT), THIS_CALLER());
    if (!moved)
        return NULL;
    const size_t kept = min_size(old_size, block_size(moved));
    memcpy(moved, block, kept);
    if (flags & FLAG_ZERO)
        memset(moved + kept, 0, block_size(moved) - kept);
    release(block);
    return moved;
}
