/* The one way in which an object is moved by copying: by a load, by evacuation, or out of the young
 * generation. Threads race for an object through its header. */
#pragma once

#include "base/settings.h"
#include "managed/object.h"

#include <string.h>

enum {
    POISON = 0xdb
};

/* Where copies go. */
struct copy_buffer {
    uintptr_t next;
    uintptr_t limit;
};

static inline struct copy_buffer buffer_over(const struct page *page)
{
    return (struct copy_buffer){first_object_of(page), page_start(page + 1)};
}

ALWAYS_INLINE bool has_room_for(const struct copy_buffer *buffer, size_t size)
{
    return likely(buffer->next + size <= buffer->limit);
}

ALWAYS_INLINE void copy_contents(uintptr_t to, uintptr_t from, size_t size)
{
    if (size > 4 * GRANULE) {
        memcpy((void *)to, (const void *)from, size - HEADER_SIZE);
        return;
    }
    for (size_t offset = 0; offset < size; offset += GRANULE)
        memcpy((void *)(to - HEADER_SIZE + offset), (void *)(from - HEADER_SIZE + offset), GRANULE);
}

struct fate {
    uintptr_t address; /* where the object is to be used from now on */
    bool is_own;       /* this call decided so */
};

/* Moves the object into the buffer, or pins it if that has no room. `header` is neither forwarded
 * nor pinned.
 *
 * No thread writes to an object that may still move, so the copy is whole. Its header changes just
 * once, to forwarded or to pinned. */
ALWAYS_INLINE struct fate copy_or_pin(uintptr_t object, uint64_t header, size_t size,
                                      struct copy_buffer *buffer, bool is_contended)
{
    const bool has_room = has_room_for(buffer, size);
    const uintptr_t copy = buffer->next;
    if (likely(has_room)) {
        prefetch_for_write((void *)(copy + 8 * CACHE_LINE));
        copy_contents(copy, object, size);
        store_relaxed(header_word(copy), header);
        bitmap_add(space.starts, copy); /* first, or a fork could leave a copy in use but unknown */
    }
    const uint64_t decided = has_room ? copy | HEADER_FORWARDED : header | HEADER_PINNED;
    if (!is_contended) {
        store_relaxed(header_word(object), decided);
    } else if (unlikely(!atomic_compare_exchange_strong(header_word(object), &header, decided))) {
        if (has_room)
            bitmap_remove(space.starts, copy);
        return (struct fate){header & HEADER_FORWARDED ? header - HEADER_FORWARDED : object, false};
    }
    if (unlikely(!has_room))
        return (struct fate){object, true};

    buffer->next = copy + size;
    if (unlikely(settings.stress))
        memset((void *)object, POISON, size - HEADER_SIZE);
    return (struct fate){copy, true};
}
