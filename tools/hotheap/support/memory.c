#include "support/memory.h"

#include "base/macros.h"
#include "os/vm.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void *allocated(void *block)
{
    if (!block) {
        fputs("hotheap: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return block;
}

/* The advice stays with the addresses, which malloc is told to keep and to use for every size. */
void expect_allocations(size_t bytes)
{
    if (bytes < 16 * HUGE_PAGE_SIZE || !mallopt(M_MMAP_MAX, 0) || !mallopt(M_TRIM_THRESHOLD, -1))
        return;
    void *const room = aligned_alloc(HUGE_PAGE_SIZE, align_up(bytes, HUGE_PAGE_SIZE));
    if (room)
        madvise(room, align_up(bytes, HUGE_PAGE_SIZE), MADV_HUGEPAGE);
    free(room);
}

void *with_room(void *array, size_t count, size_t element_size)
{
    /* Capacities are powers of two, so the count tells when the array is full. */
    if (array && !is_power_of_two(count))
        return array;
    return allocated(reallocarray(array, max_size(2 * count, 1), element_size));
}

char *copy_of(const char *string)
{
    return allocated(strdup(string));
}

char *formatted(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *string;
    const int length = vasprintf(&string, format, arguments);
    va_end(arguments);
    return allocated(length < 0 ? NULL : string);
}
