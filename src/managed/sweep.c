#include "managed/sweep.h"

#include "managed/page_pool.h"
#include "managed/relocate.h"
#include "managed/statistics.h"
#include "policy/freezing.h"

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

static size_t bytes_to_freeze(const struct page *page, struct freeze_plan plan)
{
    const size_t hot = load_relaxed(&page->hot_bytes);
    const size_t cold = excess(load_relaxed(&page->live_bytes), hot);
    if (phase.cycle - page->born_in < plan.least_age || page_kind(page) == PAGE_CONSERVATIVE)
        return 0;
    if (page_kind(page) == PAGE_MOVABLE)
        return is_worth_freezing((struct page_weight){hot, cold}, PAGE_BYTES, plan.cold_as_dead)
                   ? cold
                   : 0;
    const bool is_precise =
        types[type_index_in(header_of(first_object_of(page)))]->scan != SCAN_EVERY_WORD;
    const struct page_weight whole = {0, page->large_size};
    return is_precise && hot == 0 && page->large_size <= LARGEST_OBJECT_TO_FREEZE &&
                   is_worth_freezing(whole, page->large_size, plan.cold_as_dead)
               ? page->large_size
               : 0;
}

struct candidates sweep(struct sweep_plan plan)
{
    const struct fullness_histogram histogram = free_empty_pages();
    struct thresholds limits = {
        plan, refill_limit(&histogram, plan.refill_bytes / PAGE_BYTES, plan.last_refill_step),
        false};
    limits.evacuates_for_room =
        is_worth_evacuating(&histogram, limits.refill_end, plan.evacuation_end);

    const uint32_t relocation = relocation_prepare();
    struct candidates chosen = {0};
    for (struct page *page = end_of_pages(); page-- > space.pages;) {
        page->freezes = false;
        if (!is_swept(page))
            continue;
        const size_t cold_bytes = chosen.freezing_bytes < plan.freezing.most_bytes
                                      ? bytes_to_freeze(page, plan.freezing)
                                      : 0;
        page->freezes = cold_bytes > 0;
        chosen.freezing_bytes += cold_bytes;
        if (page->freezes || (page_kind(page) == PAGE_MOVABLE && should_evacuate(page, &limits))) {
            make_candidate(page, relocation);
            page->must_empty = true;
            chosen.live_bytes += page->live_bytes;
        } else if (page_kind(page) != PAGE_LARGE &&
                   step_of(page->live_bytes) <= plan.last_refill_step) {
            offer_for_refill(page, page->live_bytes);
        }
    }
    return chosen;
}

void choose_pages(enum page_choice choice)
{
    withdraw_refills(PAGE_MOVABLE);
    const uint32_t relocation = relocation_prepare();
    for (struct page *page = space.pages; page < end_of_pages(); page++)
        if (page_kind(page) == PAGE_MOVABLE &&
            (choice == ALL_PAGES || page->must_empty || may_leave_node(page)))
            make_candidate(page, relocation);
}
