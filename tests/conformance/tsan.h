/* Comes before each source that is built for ThreadSanitizer.
 *
 * `peek` is how the runtime says that a read races with a plain write and may be stale. It is
 * hidden here, so that what is reported is a race that nobody declared. */
#pragma once

#include "base/atomic.h"

#include <stddef.h>

__attribute__((no_sanitize_thread, noinline, unused)) static unsigned long
read_unseen(const volatile void *field, size_t size)
{
    switch (size) {
    case 1:
        return *(const volatile unsigned char *)field;
    case 2:
        return *(const volatile unsigned short *)field;
    case 4:
        return *(const volatile unsigned *)field;
    default:
        return *(const volatile unsigned long *)field;
    }
}

#undef peek
#define peek(field) ((__typeof__(field))read_unseen(&(field), sizeof(field)))
