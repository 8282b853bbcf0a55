#include "managed/bricks.h"

#include "managed/lookup.h"

/* Until the destinations are planned, a brick's entry is where its last object ends. A pinned
 * brick's stays so. */
static void note_plug(uintptr_t object, uint64_t header, void *bytes)
{
    const size_t size = small_size_in(header);
    if (bitmap_has(space.marks, object))
        return; /* an object of a run comes again once it is in `starts` */
    bitmap_add(space.starts, object);
    *bitmap_word(space.marks, object) |= low_bits(size / GRANULE) << object / GRANULE % 64;
    *bitmap_word(space.bricks, object) = object + size;
    *(size_t *)bytes += size;
}

size_t survey_page(struct page *page)
{
    size_t bytes = 0;
    bitmap_clear_page(space.marks, page);
    visit_objects(page, note_plug, &bytes);
    bitmap_clear_page(space.runs, page);
    return bytes;
}

void forget_survey(const struct page *page)
{
    bitmap_clear_page(space.bricks, page);
}

/* The room that the next plugs go into: it ends at a pinned brick or with its page. */
struct room {
    struct page *page;
    uintptr_t next;
    uintptr_t end;
};

static uintptr_t first_plug_of(uintptr_t brick)
{
    return brick + lowest_bit(*bitmap_word(space.marks, brick)) * GRANULE;
}

static struct room room_from(struct page *page, uintptr_t next, uintptr_t first_brick)
{
    for (uintptr_t brick = first_brick; brick < page_start(page + 1); brick += WORD_SPAN)
        if (*bitmap_word(space.pinned, brick) && *bitmap_word(space.marks, brick))
            return (struct room){page, next, first_plug_of(brick)};
    return (struct room){page, next, page_start(page + 1)};
}

static struct page *next_sliding_page(struct page *from, struct node node)
{
    while (from < end_of_pages() && !(from->slides && same_node(from->node, node)))
        from++;
    return from;
}

static struct room first_room_of(struct page *page)
{
    return room_from(page, first_object_of(page), page_start(page));
}

static struct room room_after(struct room room)
{
    if (room.end == page_start(room.page + 1))
        return first_room_of(next_sliding_page(room.page + 1, room.page->node));
    return room_from(room.page, *bitmap_word(space.bricks, room.end),
                     align_down(room.end, WORD_SPAN) + WORD_SPAN);
}

/* Plugs fit where they are, so no room is ever looked for above them. */
static void plan_brick(uintptr_t brick, struct room *room)
{
    uint64_t *const entry = bitmap_word(space.bricks, brick);
    const size_t bytes =
        count_bits(*bitmap_word(space.marks, brick)) * GRANULE + excess(*entry, brick + WORD_SPAN);
    struct page *page = page_of(brick);
    if (!*bitmap_word(space.pinned, brick)) {
        while (room->next + bytes > room->end)
            *room = room_after(*room);
        *entry = room->next;
        room->next += bytes;
        page = room->page;
    }
    store_relaxed(&page->live_bytes, load_relaxed(&page->live_bytes) + (uint32_t)bytes);
}

static void plan_node(struct node node)
{
    struct page *page = next_sliding_page(space.pages, node);
    if (page == end_of_pages())
        return;
    struct room room = first_room_of(page);
    for (; page < end_of_pages(); page = next_sliding_page(page + 1, node)) {
        store_relaxed(&page->live_bytes, 0);
        for (uintptr_t brick = page_start(page); brick < page_start(page + 1); brick += WORD_SPAN)
            if (*bitmap_word(space.marks, brick))
                plan_brick(brick, &room);
    }
}

void plan_destinations(void)
{
    for (uint8_t node = 0; node < space.home_count; node++)
        plan_node((struct node){node});
}
