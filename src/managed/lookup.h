/* Finds objects from the side maps. An object is known if it survived the last marking or is newer.
 * A dead one may still be known, and is harmless: all that it refers to is known too.
 *
 * Only object_holding may be used on a page that a thread is allocating in, outside a pause. It may
 * then miss the newest objects. */
#pragma once

#include "managed/object.h"

/* The known object that `address` points into or just past, or 0. Never a corpse. `address` is
 * within the used addresses. */
uintptr_t object_holding(uintptr_t address);

/* The known objects of a page in address order, without the corpses. The visitor may move them. */
typedef void object_visitor(uintptr_t object, uint64_t header, void *context);
void visit_objects(const struct page *page, object_visitor *visit, void *context);

/* The first survivor of the last marking at or after `address`, or the end of the page. */
uintptr_t next_survivor(const struct page *page, uintptr_t address);

/* The gap behind the survivor at `gap_end`, which may be empty; all zero if that ends the page. */
static inline struct range gap_after(uintptr_t gap_end)
{
    if (gap_end % PAGE_BYTES == 0)
        return (struct range){0};
    const uintptr_t start = gap_end + small_size_in(header_of(gap_end));
    return (struct range){start, next_survivor(page_of(gap_end), start)};
}

/* A cheap test of a pointer that the program claims is an object. Any thread may call it. */
bool looks_like_object(const void *pointer);
