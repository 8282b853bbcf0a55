/* How a function that returns a pointer fails. */
#pragma once

#include <errno.h>
#include <stddef.h>

static inline void *refuse(int error)
{
    errno = error;
    return NULL;
}
