/* libhotheap.so serves no malloc, and leaves jemalloc out: its 2.6 KiB of static thread-local
 * storage would keep the library from being loaded by dlopen. An arena that does not start is never
 * used. */
#include "pages/jemalloc.h"

#include <errno.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

bool jemalloc_pads_large_blocks;

int jemalloc_mallctl(const char *name, void *old, size_t *old_size, void *value, size_t size)
{
    return ENOSYS;
}

void *jemalloc_mallocx(size_t size, int flags)
{
    return NULL;
}

size_t jemalloc_xallocx(void *block, size_t size, size_t extra, int flags)
{
    return 0;
}

void jemalloc_dallocx(void *block, int flags)
{
}

/* NOLINTEND(misc-unused-parameters) */
