#include "policy/evacuation.h"

size_t weighted_live_bytes(struct page_weight page, double cold_confidence)
{
    if (page.hot_bytes == 0)
        return page.cold_bytes;
    return page.hot_bytes + (size_t)((double)page.cold_bytes * (1 - cold_confidence));
}

/* In sixteenths of a page, and rounded down. */
static size_t room_at(const struct fullness_histogram *histogram, size_t step)
{
    return histogram->pages[step] * (FULLNESS_STEPS - 1 - step);
}

size_t refill_limit(const struct fullness_histogram *histogram, size_t wanted_pages,
                    size_t last_step)
{
    size_t step = 0;
    for (size_t room = 0; step <= last_step; step++) {
        /* A step that would overshoot by far is left to be evacuated. */
        room += room_at(histogram, step);
        if (wanted_pages == 0 || room > (2 * wanted_pages + 8) * FULLNESS_STEPS)
            break;
        if (room >= wanted_pages * FULLNESS_STEPS)
            return step + 1;
    }
    return step;
}

bool is_worth_evacuating(const struct fullness_histogram *histogram, size_t first_step,
                         size_t end_step)
{
    size_t room = 0;
    for (size_t step = first_step; step < end_step; step++)
        room += room_at(histogram, step);
    return room > 2 * FULLNESS_STEPS;
}
