/* From the accesses to one page, seen one by one for a while, to the share of its blocks in use. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

enum {
    MOST_BLOCKS_ON_PAGE = 257 /* of 16 bytes, or the ends of larger ones */
};

/* A visit is a run of accesses to one block, close together. All zero is a page not yet touched. */
struct page_visits {
    uint8_t of_block[MOST_BLOCKS_ON_PAGE];
    size_t count;
    size_t first_block, latest_block;
    struct moment latest_access;
    bool went_up, went_down;
};

void count_access(struct page_visits *visits, size_t block, struct moment time);

/* The share of the page's `blocks` that are hot, or 0 if the visits do not tell. `saw_all` means
 * that they are all that there were, over a time long enough to judge by. */
double hot_block_share(const struct page_visits *visits, size_t blocks, bool saw_all);

/* A mean of such shares in which older ones count for less. All zero means not measured. */
struct utilisation {
    double share;
    double pages;
};

struct utilisation blend_page(struct utilisation estimate, double share);
