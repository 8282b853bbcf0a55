#include "managed/sweep.h"

#include "managed/page_pool.h"
#include "managed/relocate.h"
#include "managed/statistics.h"
#include "policy/evacuation.h"

static bool is_swept(const struct page *page)
{
    const enum page_kind kind = page_kind(page);
    return kind != PAGE_FREE && kind != PAGE_LARGE_REST && !is_newborn(page) &&
           page->held_in != phase.cycle;
}

static size_t step_of(size_t bytes)
{
    return fullness_step(bytes, PAGE_BYTES);
}

static size_t hot_page_bytes(const struct page *page)
{
    if (load_relaxed(&page->hot_bytes) == 0)
        return 0;
    return page_kind(page) == PAGE_LARGE ? align_up(page->large_size, PAGE_BYTES) : PAGE_BYTES;
}

static struct fullness_histogram free_empty_pages(void)
{
    struct fullness_histogram histogram = {0};
    size_t hot_bytes = 0;
    for (struct page *page = space.pages; page < end_of_pages(); page++) {
        hot_bytes += hot_page_bytes(page);
        if (!is_swept(page))
            continue;
        bitmap_clear_page(space.runs, page);
        if (load_relaxed(&page->live_bytes) == 0)
            free_page(page);
        else if (page_kind(page) == PAGE_MOVABLE)
            histogram.pages[step_of(page->live_bytes)]++;
    }
    heap_usage.hot_page_bytes = hot_bytes;
    return histogram;
}

/* The steps at which this sweep's choices change. */
struct thresholds {
    struct sweep_plan plan;
    size_t refill_end;
    bool evacuates_for_room;
};

static bool should_evacuate(const struct page *page, const struct thresholds *limits)
{
    const size_t live = load_relaxed(&page->live_bytes);
    const size_t hot = load_relaxed(&page->hot_bytes);
    const size_t weight =
        weighted_live_bytes((struct page_weight){hot, live - hot}, limits->plan.cold_confidence);
    if (limits->plan.relocate_all)
        return true;
    return step_of(live) >= limits->refill_end && step_of(weight) < limits->plan.evacuation_end &&
           (limits->evacuates_for_room || weight < live);
}

size_t sweep(struct sweep_plan plan)
{
    const struct fullness_histogram histogram = free_empty_pages();
    struct thresholds limits = {
        plan, refill_limit(&histogram, plan.refill_bytes / PAGE_BYTES, plan.last_refill_step),
        false};
    limits.evacuates_for_room =
        is_worth_evacuating(&histogram, limits.refill_end, plan.evacuation_end);

    const uint32_t relocation = relocation_prepare();
    size_t candidate_bytes = 0;
    for (struct page *page = end_of_pages(); page-- > space.pages;) {
        if (!is_swept(page) || page_kind(page) == PAGE_LARGE)
            continue;
        if (page_kind(page) == PAGE_MOVABLE && should_evacuate(page, &limits)) {
            make_candidate(page, relocation);
            page->must_empty = true;
            candidate_bytes += page->live_bytes;
        } else if (step_of(page->live_bytes) <= plan.last_refill_step) {
            offer_for_refill(page, page->live_bytes);
        }
    }
    return candidate_bytes;
}

void choose_all_pages(void)
{
    withdraw_refills(PAGE_MOVABLE);
    const uint32_t relocation = relocation_prepare();
    for (struct page *page = space.pages; page < end_of_pages(); page++)
        if (page_kind(page) == PAGE_MOVABLE)
            make_candidate(page, relocation);
}
