#include "policy/utilisation.h"

/* Several times what it takes to step over an access. */
#define VISIT_GAP ((struct duration){100000})

/* Fewer may be a single visit that the scheduler interrupted. */
enum {
    TELLING_RETURNS = 3
};

static const double history_weight = 0.9;

void count_access(struct page_visits *visits, size_t block, struct moment time)
{
    if (visits->count == 0)
        visits->first_block = visits->latest_block = block;
    const bool goes_on = visits->count > 0 && block == visits->latest_block &&
                         !has_come(moment_after(visits->latest_access, VISIT_GAP), time);
    visits->count += !goes_on;
    if (!goes_on && visits->of_block[block] < UINT8_MAX)
        visits->of_block[block]++;
    visits->went_up |= block > visits->latest_block;
    visits->went_down |= block < visits->latest_block;
    visits->latest_block = block;
    visits->latest_access = time;
}

double hot_block_share(const struct page_visits *visits, size_t blocks, bool saw_all)
{
    size_t seen = 0;
    size_t seen_once = 0;
    for (size_t block = 0; block < blocks; block++) {
        seen += visits->of_block[block] > 0;
        seen_once += visits->of_block[block] == 1;
    }
    const double share_seen = (double)seen / (double)blocks;
    if (saw_all || seen == blocks)
        return share_seen;

    /* Good and Turing: the next visit is as likely to find a new block as a past one is to have
     * been its block's only. */
    if (visits->count >= seen + TELLING_RETURNS) {
        const double share = share_seen / (1 - (double)seen_once / (double)visits->count);
        return share < 1 ? share : 1;
    }
    if (seen < 2)
        return 0;
    if (visits->went_up && visits->went_down)
        return 1;

    /* A sweep is taken to go on as densely as it began. */
    const size_t distance = max_size(visits->first_block, visits->latest_block) -
                            min_size(visits->first_block, visits->latest_block);
    return (double)(seen - 1) / (double)distance;
}

struct utilisation blend_page(struct utilisation estimate, double share)
{
    const double history = estimate.pages * history_weight;
    return (struct utilisation){(estimate.share * history + share) / (history + 1), history + 1};
}
