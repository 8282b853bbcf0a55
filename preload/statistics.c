/* glibc's functions for inspecting and tuning its heap, answered from ours. */
#include "entry.h"

#include "malloc/census.h"
#include "malloc/upkeep.h"

#include <errno.h>
#include <limits.h>
#include <malloc.h>

#pragma GCC diagnostic ignored "-Wmissing-prototypes"

/* Large blocks count as part of the arena, and so among the bytes in use. */
static struct mallinfo2 describe_heap(void)
{
    const struct heap_totals totals = count_heap();
    const size_t held = totals.slab_bytes + totals.large_bytes;
    const size_t in_use = totals.small_live_bytes + totals.large_bytes;
    return (struct mallinfo2){.arena = held, .uordblks = in_use, .fordblks = excess(held, in_use)};
}

EXPORT struct mallinfo2 mallinfo2(void)
{
    return describe_heap();
}

EXPORT struct mallinfo __libc_mallinfo(void)
{
    const struct mallinfo2 info = describe_heap();
    return (struct mallinfo){
        .arena = (int)min_size(info.arena, INT_MAX),
        .uordblks = (int)min_size(info.uordblks, INT_MAX),
        .fordblks = (int)min_size(info.fordblks, INT_MAX),
    };
}

EXPORT_ALIAS(mallinfo, __libc_mallinfo);

EXPORT void malloc_stats(void)
{
    const struct mallinfo2 info = describe_heap();
    fprintf(stderr, "Total (incl. mmap):\nsystem bytes     = %10zu\nin use bytes     = %10zu\n",
            info.arena, info.uordblks);
}

EXPORT int malloc_info(int options, FILE *stream)
{
    if (options != 0)
        return EINVAL;
    const struct mallinfo2 info = describe_heap();
    fprintf(stream,
            "<malloc version=\"1\">\n<total type=\"rest\" count=\"0\" size=\"%zu\"/>\n"
            "<system type=\"current\" size=\"%zu\"/>\n</malloc>\n",
            info.fordblks, info.arena);
    return 0;
}

EXPORT int malloc_trim(size_t padding)
{
    (void)padding;
    heap_trim();
    return 1;
}

/* Every parameter is accepted, and none has an effect. */
EXPORT int mallopt(int parameter, int value)
{
    (void)parameter, (void)value;
    return 1;
}

EXPORT_ALIAS(__libc_mallopt, mallopt);
