#include "managed/page_pool.h"

#include "base/settings.h"
#include "managed/free_pages.h"
#include "managed/object.h"
#include "managed/phase.h"
#include "managed/types.h"

enum {
    WARM_PAGES = 32
};

static struct lock lock = LOCK_INITIALIZER(LOCK_MANAGED_PAGES);
static struct page *refillable[GAP_KIND_COUNT][MAX_NODES];
static struct page *young_pages;
static _Atomic size_t young_count;
static _Atomic size_t pages_in_use;
static _Atomic size_t pages_on[MAX_NODES];
static _Atomic size_t conservative_count;

size_t heap_bytes(void)
{
    return load_relaxed(&pages_in_use) * PAGE_BYTES;
}

size_t heap_bytes_on(struct node node)
{
    return load_relaxed(&pages_on[node.index]) * PAGE_BYTES;
}

void set_page_node(struct page *page, struct node node)
{
    sub_relaxed(&pages_on[page->node.index], 1);
    add_relaxed(&pages_on[node.index], 1);
    __atomic_store_n(&page->node.index, node.index, __ATOMIC_RELAXED);
}

size_t young_bytes(void)
{
    return load_relaxed(&young_count) * PAGE_BYTES;
}

size_t old_bytes(void)
{
    return excess(heap_bytes(), young_bytes());
}

struct page *unlist_young_pages(void)
{
    struct page *const pages = young_pages;
    young_pages = NULL;
    store_relaxed(&young_count, 0);
    return pages;
}

void list_young_page(struct page *page, uint8_t age)
{
    set_age(page, age);
    page->next = young_pages;
    young_pages = page;
    add_relaxed(&young_count, 1);
}

bool has_conservative_pages(void)
{
    return load_relaxed(&conservative_count) > 0;
}

struct page *next_conservative_page(const struct page *from)
{
    struct page *const page =
        &space.pages[next_page_in(space.conservative_pages, page_index(from))];
    return page < end_of_pages() ? page : NULL;
}

static bool is_within_limit(size_t count, enum page_use use)
{
    const size_t limit = heap_limit() / PAGE_BYTES;
    return use == FOR_REHEATS || load_relaxed(&pages_in_use) + count <=
                                     (use == FOR_COPIES ? limit : limit - min_size(limit / 32, 64));
}

struct request {
    enum page_kind kind;
    enum page_use use;
    struct node node;
    size_t count;
    size_t large_size;
    bool is_conservative;
    uint8_t age;
};

static void start_page(struct page *page, enum page_kind kind, size_t large_size)
{
    page->must_empty = false;
    page->candidate_in[0] = page->candidate_in[1] = 0;
    page->born_in = phase.cycle;
    page->large_size = large_size;
    page->tenancy = (struct tenancy){0}; /* and no cohort */
    add_relaxed(&pages_on[page->node.index], 1);
    store_release(&page->kind, (uint8_t)kind);
}

static enum placement placement_for(enum page_use use)
{
    if (use == FOR_TRANSIENT_COPIES)
        return PLACE_APART;
    return use == FOR_SAMPLES ? PLACE_UNRESIDENT : PLACE_LOWEST;
}

static struct page *take_locked(struct request request, bool *is_zero)
{
    struct page *const first =
        is_within_limit(request.count, request.use)
            ? claim_free_run(request.count, placement_for(request.use), request.node, is_zero)
            : NULL;
    if (!first)
        return NULL;
    for (size_t behind = 1; behind < request.count; behind++)
        start_page(first + behind, PAGE_LARGE_REST, behind);
    if (request.kind == PAGE_LARGE)
        store_relaxed(header_word(first_object_of(first)),
                      make_header(data_type.index, request.large_size));
    start_page(first, request.kind, request.large_size);

    if (request.is_conservative) {
        space.conservative_pages[page_index(first) / 64] |= bit(page_index(first));
        add_relaxed(&conservative_count, 1);
    }
    first->has_starts = request.use == FOR_COPIES;
    if (request.age != AGE_OLD)
        list_young_page(first, request.age);
    add_relaxed(&pages_in_use, request.count);
    return first;
}

static struct page *take(struct request request, bool *is_zero)
{
    if (!is_within_limit(request.count, request.use))
        return NULL;
    lock_acquire(&lock);
    struct page *const page = take_locked(request, is_zero);
    lock_release(&lock);
    return page;
}

struct page *take_movable_page(uint8_t age, enum page_use use, struct node node, bool *is_zero)
{
    return take((struct request){PAGE_MOVABLE, use, node, .count = 1, .age = age}, is_zero);
}

struct page *take_conservative_page(struct node node, bool *is_zero)
{
    return take((struct request){PAGE_CONSERVATIVE, FOR_NEW_OBJECTS, node, .count = 1,
                                 .is_conservative = true},
                is_zero);
}

struct page *take_large_pages(size_t object_size, bool is_conservative, enum page_use use,
                              struct node node, bool *is_zero)
{
    return take((struct request){PAGE_LARGE, use, node, pages_for(object_size), object_size,
                                 is_conservative, AGE_OLD},
                is_zero);
}

static struct page *take_listed(struct page **list)
{
    if (!peek(*list))
        return NULL;
    lock_acquire(&lock);
    struct page *const page = *list;
    if (page)
        *list = page->next;
    lock_release(&lock);
    return page;
}

static struct page *take_with_gaps(enum gap_kind kind, struct node node)
{
    if (!same_node(node, ANY_NODE))
        return take_listed(&refillable[kind][node.index]);
    struct page *page = NULL;
    for (size_t index = 0; !page && index < space.home_count; index++)
        page = take_listed(&refillable[kind][index]);
    return page;
}

struct page *take_refillable_page(enum gap_kind kind, struct node node)
{
    struct page *const page = take_with_gaps(kind, node);
    return page || kind != NARROW_GAPS ? page : take_with_gaps(WIDE_GAPS, node);
}

static enum gap_kind gaps_of(const struct page *page, size_t live_bytes)
{
    if (page_kind(page) == PAGE_CONSERVATIVE)
        return CONSERVATIVE_GAPS;
    const size_t most_for_wide = live_bytes / LARGEST_FOR_GAPS;
    size_t survivors = 0;
    for (uintptr_t at = page_start(page); at < page_start(page + 1) && survivors <= most_for_wide;
         at += WORD_SPAN)
        survivors += count_bits(*bitmap_word(space.starts, at));
    return survivors <= most_for_wide ? WIDE_GAPS : NARROW_GAPS;
}

void offer_for_refill(struct page *page, size_t live_bytes)
{
    struct page **const list = &refillable[gaps_of(page, live_bytes)][page->node.index];
    lock_acquire(&lock);
    page->gap_bytes = (uint32_t)(PAGE_BYTES - live_bytes);
    page->next = *list;
    *list = page;
    lock_release(&lock);
}

void withdraw_refills(enum page_kind kind)
{
    lock_acquire(&lock);
    for (size_t node = 0; node < space.home_count; node++)
        if (kind == PAGE_CONSERVATIVE)
            refillable[CONSERVATIVE_GAPS][node] = NULL;
        else
            refillable[NARROW_GAPS][node] = refillable[WIDE_GAPS][node] = NULL;
    lock_release(&lock);
}

void free_page(struct page *page)
{
    const size_t first = page_index(page);
    const size_t count = page_kind(page) == PAGE_LARGE ? pages_for(page->large_size) : 1;
    lock_acquire(&lock);
    if (is_page_in(space.conservative_pages, first)) {
        space.conservative_pages[first / 64] &= ~bit(first);
        sub_relaxed(&conservative_count, 1);
    }
    for (size_t index = first; index < first + count; index++) {
        store_relaxed(&space.pages[index].kind, PAGE_FREE);
        sub_relaxed(&pages_on[space.pages[index].node.index], 1);
    }
    release_run(page, count);
    sub_relaxed(&pages_in_use, count);
    lock_release(&lock);
}

bool needs_warm_pages(void)
{
    return warm_free_bytes() < WARM_PAGES * PAGE_BYTES &&
           old_bytes() + space.frozen_bytes / 16 >= 3 * WARM_PAGES * PAGE_BYTES &&
           is_within_limit(2 * WARM_PAGES, FOR_NEW_OBJECTS) && !settings.stress;
}

void page_pool_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
