/* The plan of a sliding compaction: where each object will go. Only in its pause.
 *
 * A brick is the 1 KiB of the heap that one word of a map covers, and an object belongs to the
 * brick that it starts in. The word in `marks`, which is free between markings, shows the brick's
 * plugs as runs of ones and its gaps as zeros. The word in `bricks` says where its first plug goes;
 * the others follow with no gaps. A brick with a pinned object stays as it is. */
#pragma once

#include "managed/object.h"

/* Finds the plugs of a page, and returns their bytes. Pages may be surveyed in parallel. */
size_t survey_page(struct page *page);

/* Takes a surveyed page out of the plan again. */
void forget_survey(const struct page *page);

/* Gives each brick of the pages that slide its destination, on its own node and in address order,
 * and sets their `live_bytes` to what they will hold. */
void plan_destinations(void);

/* 0 if the brick stays. */
ALWAYS_INLINE uintptr_t destination_of_brick(uintptr_t brick)
{
    return *bitmap_word(space.pinned, brick) ? 0 : *bitmap_word(space.bricks, brick);
}

/* Needs nothing but the tables, so it does not touch the object. */
ALWAYS_INLINE uintptr_t planned_address(uintptr_t object)
{
    const uintptr_t destination = destination_of_brick(object);
    if (!destination)
        return object;
    const uint64_t plugs_before = *bitmap_word(space.marks, object) & (bit(object / GRANULE) - 1);
    return destination + count_bits(plugs_before) * GRANULE;
}
