#include "symbols/ranges.h"

#include "support/memory.h"

#include <stdlib.h>

void ranges_add(struct ranges *ranges, struct range range)
{
    /* The linker leaves the code that it discarded at address 0. */
    if (range.start == 0 || range.end <= range.start)
        return;
    ranges->all = with_room(ranges->all, ranges->count, sizeof range);
    ranges->all[ranges->count++] = range;
}

static int compare(const void *left, const void *right)
{
    const struct range *const a = left;
    const struct range *const b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->item < b->item) - (a->item > b->item);
}

void ranges_sort(struct ranges *ranges)
{
    if (ranges->count > 0)
        qsort(ranges->all, ranges->count, sizeof *ranges->all, compare);
}

const struct range *ranges_find(const struct ranges *ranges, uint64_t address)
{
    size_t low = 0;
    size_t high = ranges->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (ranges->all[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 && address < ranges->all[low - 1].end ? &ranges->all[low - 1] : NULL;
}
