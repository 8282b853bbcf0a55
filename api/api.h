/* What the entry points of hotheap.h share. */
#pragma once

#include "base/fatal.h"
#include "managed/lookup.h"

#include <errno.h>
#include <hotheap.h>

/* Turns 0 or an errno into 0 or -1. */
static inline int status_of(int error)
{
    if (error)
        errno = error;
    return error ? -1 : 0;
}

/* For the functions that have no way to refuse. */
static inline uintptr_t object_or_null(const void *pointer)
{
    if (pointer && !looks_like_object(pointer))
        fatal_at("not a managed object:", pointer);
    return (uintptr_t)pointer;
}
