/* A stretch of addresses. */
#pragma once

#include "base/macros.h"

struct range {
    uintptr_t start;
    uintptr_t end;
};

static inline struct range range_at(const void *start, size_t length)
{
    return (struct range){(uintptr_t)start, (uintptr_t)start + length};
}

static inline size_t range_length(struct range range)
{
    return range.end - range.start;
}

static inline bool range_holds(struct range range, uintptr_t address)
{
    return address - range.start < range_length(range);
}

static inline bool range_covers(struct range outer, struct range inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

static inline bool ranges_overlap(struct range a, struct range b)
{
    return a.start < b.end && b.start < a.end;
}
