#include "managed/following.h"

#include "managed/cohorts.h"
#include "managed/large_moves.h"
#include "managed/node_figures.h"
#include "managed/use_samples.h"
#include "policy/following.h"

#define LARGE_BYTES_PER_TRACE (8 * MIB)

static struct follower follower;

bool is_following(struct moment now)
{
    return follower_is_busy(&follower, now);
}

/* Only the collector frees a page, so one that is in use stays as it is found. Conservative objects
 * are left alone, since no barrier sees most of their use. */
static bool is_large_and_precise(const struct page *page)
{
    return page_kind(page) == PAGE_LARGE && !is_page_in(space.conservative_pages, page_index(page));
}

static void add_to_share(struct use_share *share, bool is_remote)
{
    share->samples++;
    share->remote += is_remote;
}

static void count_sample(struct use_sample sample, struct use_counts *counts)
{
    const bool is_remote = !same_node(sample.user.node, sample.page->node);
    const bool is_movable = page_kind(sample.page) == PAGE_MOVABLE;
    if (is_movable)
        cohort_note_use(sample.page, sample.user);
    else if (is_large_and_precise(sample.page))
        tenancy_note_use(&sample.page->tenancy, !is_remote);
    count_use(sample.user.node, sample.page->node, sample.type);
    counts->stale += sample.was_stale;
    add_to_share(&counts->all, is_remote);
    if (is_movable && !is_young(page_start(sample.page)))
        add_to_share(may_leave_node(sample.page) ? &counts->loose : &counts->placed, is_remote);
}

static void settle_large_object(struct page *page, struct node user, size_t *budget)
{
    tenancy_settle(&page->tenancy);
    if (*budget > 0 && is_abandoned(&page->tenancy) && move_large_object(page, user, budget))
        page->tenancy = (struct tenancy){.moves = moves_after(page->tenancy.moves)};
}

bool follow_users(struct moment now)
{
    static struct use_sample samples[MOST_USE_SAMPLES];
    const size_t count = take_use_samples(samples);
    struct use_counts counts = {.traces = 1};
    for (size_t i = 0; i < count; i++)
        count_sample(samples[i], &counts);
    cohorts_settle(follower.sees_remote_use);
    size_t budget = LARGE_BYTES_PER_TRACE;
    for (size_t i = 0; i < count; i++)
        if (is_large_and_precise(samples[i].page))
            settle_large_object(samples[i].page, samples[i].user.node, &budget);
    return follower_observe(&follower, counts, now);
}
