#include "managed/following.h"

#include "managed/cohorts.h"
#include "managed/large_moves.h"
#include "managed/node_figures.h"
#include "managed/use_samples.h"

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

static struct tenancy *tenancy_of(struct page *page)
{
    if (is_large_and_precise(page))
        return &page->tenancy;
    return page_kind(page) == PAGE_MOVABLE ? cohort_tenancy(page) : NULL;
}

static void count_sample(struct use_sample sample, struct use_counts *counts)
{
    struct page *const page = &space.pages[sample.page];
    const bool is_remote = !same_node(sample.user, page->node);
    struct tenancy *const tenancy = tenancy_of(page);
    if (tenancy) {
        tenancy->latest.by_home |= !is_remote;
        tenancy->latest.by_others |= is_remote;
    }
    count_use(sample.user, page->node, sample.type);
    counts->samples++;
    counts->remote += is_remote;
    counts->stale += sample.was_stale;
    counts->stray += is_remote && page_kind(page) == PAGE_MOVABLE && !is_young(page_start(page)) &&
                     may_leave_node(page);
}

static void move_large_objects(const struct use_sample *samples, size_t count, size_t patience)
{
    size_t budget = LARGE_BYTES_PER_TRACE;
    for (const struct use_sample *sample = samples; sample < samples + count; sample++) {
        struct page *const page = &space.pages[sample->page];
        if (!is_large_and_precise(page) || same_node(sample->user, page->node))
            continue;
        tenancy_settle(&page->tenancy, patience);
        const bool is_under_way = has_partly_moved(page) && page->tenancy.others_only > 0;
        if (budget == 0 || !(is_under_way || is_abandoned(&page->tenancy, patience)))
            continue;
        follower_note_departure(&follower);
        if (move_large_object(page, sample->user, &budget))
            page->tenancy = (struct tenancy){0};
    }
    for (const struct use_sample *sample = samples; sample < samples + count; sample++)
        if (is_large_and_precise(&space.pages[sample->page]))
            tenancy_settle(&space.pages[sample->page].tenancy, patience);
}

bool follow_users(struct moment now)
{
    static struct use_sample samples[MOST_USE_SAMPLES];
    const size_t count = take_use_samples(samples);
    const size_t patience = follower_patience(&follower);
    struct use_counts counts = {.traces = 1};
    for (size_t i = 0; i < count; i++)
        count_sample(samples[i], &counts);
    cohorts_settle(patience, follower.sees_remote_use);
    move_large_objects(samples, count, patience);
    const bool is_due = follower_observe(&follower, counts, now);
    if (is_due)
        follower_note_departure(&follower);
    return is_due;
}
