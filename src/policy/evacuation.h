/* Which of the managed heap's pages to refill, and which to evacuate. */
#pragma once

#include "base/macros.h"

struct page_weight {
    size_t hot_bytes;
    size_t cold_bytes;
};

/* Live bytes, with cold ones discounted by how sure we are that they stay cold.
 * A page with no hot object has nothing to dig out, so it keeps its full weight. */
size_t weighted_live_bytes(struct page_weight page, double cold_confidence);

enum {
    FULLNESS_STEPS = 16
};

/* How many pages are up to 1/16 full, up to 2/16, and so on. */
struct fullness_histogram {
    size_t pages[FULLNESS_STEPS];
};

static inline size_t fullness_step(size_t live_bytes, size_t page_size)
{
    return min_size(live_bytes * FULLNESS_STEPS / page_size, FULLNESS_STEPS - 1);
}

/* Refilling gaps is cheaper than copying, so the emptiest pages are refilled, as many as the coming
 * allocation can use. Returns the first step whose pages are not. */
size_t refill_limit(const struct fullness_histogram *histogram, size_t wanted_pages,
                    size_t last_step);

/* Whether emptying the pages from one step to before another would free enough to be worth it. */
bool is_worth_evacuating(const struct fullness_histogram *histogram, size_t first_step,
                         size_t end_step);
