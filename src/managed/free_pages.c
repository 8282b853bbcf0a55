#include "managed/free_pages.h"

#include "base/settings.h"
#include "managed/remembered.h"
#include "os/numa.h"
#include "os/vm.h"

#include <sys/mman.h>

#define FRAME_PAGES (HUGE_PAGE_SIZE / PAGE_BYTES)
#define GROWTH_PAGES (16 * FRAME_PAGES)

enum {
    REMEMBERED_DEMAND = 4096,
    QUARANTINE_PAGES = 32, /* under stress, kept free so that stray pointers fault */
};

static struct lock lock = LOCK_INITIALIZER(LOCK_FREE_PAGES);
static struct stock {
    size_t lowest_free;    /* none of its pages below is free */
    size_t next_apart;     /* unless it starts a frame, the rest of its frame is set aside */
    _Atomic size_t demand; /* pages taken lately */
    _Atomic size_t resident_count;
} stocks[MAX_NODES];
static _Atomic uint8_t latest_taker;
static size_t after_latest;
static size_t free_count;

static size_t resident_bytes(struct node node)
{
    return load_relaxed(&stocks[node.index].resident_count) * PAGE_BYTES;
}

size_t warm_free_bytes(void)
{
    return resident_bytes((struct node){load_relaxed(&latest_taker)});
}

static struct range pages_range(size_t first, size_t count)
{
    return range_at((void *)page_start(&space.pages[first]), count * PAGE_BYTES);
}

static void set_free(size_t index, bool is_free)
{
    struct stock *const stock = &stocks[space.pages[index].zone.index];
    const size_t change = is_free ? 1 : -(size_t)1;
    space.free_pages[index / 64] ^= bit(index);
    free_count += change;
    add_relaxed(&stock->resident_count, space.pages[index].is_resident ? change : 0);
    if (is_free)
        stock->lowest_free = min_size(stock->lowest_free, index);
}

/* Each zone may be a mapping, so they grow with the heap. */
static bool grow_to(size_t count, struct node node)
{
    const size_t old_count = load_relaxed(&space.page_count);
    const size_t wanted = max_size(count, old_count + (has_nodes() ? old_count / 64 : 0));
    const size_t new_count =
        min_size(align_up(wanted, GROWTH_PAGES), range_length(space.addresses) / PAGE_BYTES);
    const struct range zone = pages_range(old_count, new_count - old_count);
    if (new_count < count || !vm_protect(zone, PROT_READ | PROT_WRITE))
        return false;
    if (has_nodes())
        numa_prefer(zone, node);
    for (size_t index = old_count; index < new_count; index++)
        space.pages[index].zone = space.pages[index].node = node;
    store_relaxed(&space.page_count, new_count);
    for (size_t index = old_count; index < new_count; index++)
        set_free(index, true);
    return true;
}

static bool is_free_on(size_t index, struct node node)
{
    return is_page_in(space.free_pages, index) &&
           (same_node(space.pages[index].zone, node) || same_node(node, ANY_NODE));
}

static size_t next_free_on(size_t from, struct node node)
{
    size_t index = next_page_in(space.free_pages, from);
    while (index < load_relaxed(&space.page_count) && !is_free_on(index, node))
        index = next_page_in(space.free_pages, align_up(index + 1, GROWTH_PAGES));
    return index;
}

/* The first run of free pages from `from` on. It may reach past the pages there are. */
static size_t find_run(size_t from, size_t count, struct node node)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t first = next_free_on(from, node);;) {
        size_t length = 0;
        while (length < count && first + length < end && is_free_on(first + length, node))
            length++;
        if (length == count || first + length == end)
            return first;
        first = next_free_on(first + length, node);
    }
}

static size_t choose_run(size_t count, struct node node)
{
    struct stock *const stock = &stocks[node.index];
    stock->lowest_free = next_free_on(stock->lowest_free, node);
    if (settings.stress) {
        const size_t end = load_relaxed(&space.page_count);
        const size_t first = find_run(after_latest, count, node);
        if (first + count <= end || (free_count < QUARANTINE_PAGES && grow_to(first + count, node)))
            return first;
    }
    const size_t first = find_run(stock->lowest_free, count, node);
    const bool is_set_aside = first == stock->next_apart && first % FRAME_PAGES != 0;
    return is_set_aside ? find_run(align_up(first, FRAME_PAGES), count, node) : first;
}

/* The first frame from `from` on that is wholly free, which may have to be added. */
static size_t find_frame(size_t from, struct node node)
{
    size_t first = find_run(from, FRAME_PAGES, node);
    while (first % FRAME_PAGES != 0)
        first = find_run(align_up(first, FRAME_PAGES), FRAME_PAGES, node);
    return first;
}

static size_t choose_apart(struct node node)
{
    struct stock *const stock = &stocks[node.index];
    if (stock->next_apart % FRAME_PAGES == 0 ||
        stock->next_apart >= load_relaxed(&space.page_count) ||
        !is_free_on(stock->next_apart, node))
        stock->next_apart = find_frame(stock->lowest_free, node);
    return stock->next_apart++;
}

/* From the top, where it keeps no frame from becoming a huge page soon. */
static size_t choose_unresident(struct node node)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t index = end; index-- > excess(end, GROWTH_PAGES * space.home_count);)
        if (is_free_on(index, node) && !space.pages[index].is_resident)
            return index;
    return end;
}

static bool has_pages_up_to(size_t count, struct node node)
{
    return count <= load_relaxed(&space.page_count) || grow_to(count, node);
}

static size_t total_demand(void)
{
    size_t total = 0;
    for (size_t node = 0; node < space.home_count; node++)
        total += load_relaxed(&stocks[node].demand);
    return total;
}

static void note_demand(struct node node, size_t count)
{
    store_relaxed(&latest_taker, node.index);
    add_relaxed(&stocks[node.index].demand, count);
    if (total_demand() > REMEMBERED_DEMAND)
        for (struct stock *stock = stocks; stock < stocks + space.home_count; stock++)
            store_relaxed(&stock->demand, (load_relaxed(&stock->demand) + 1) / 2);
}

/* This splits no mapping, so it works even when vm.max_map_count is used up. */
static bool lift_quarantine(void)
{
    return vm_protect(used_addresses(), PROT_READ | PROT_WRITE);
}

static bool open_run(size_t first, size_t count)
{
    bool is_protected = false;
    for (size_t index = first; index < first + count; index++)
        is_protected |= space.pages[index].is_protected;
    return !is_protected || vm_protect(pages_range(first, count), PROT_READ | PROT_WRITE) ||
           lift_quarantine();
}

/* Returns whether its memory is zero. */
static bool wake_page(size_t index)
{
    struct page *const page = &space.pages[index];
    const bool is_zero = !page->is_resident;
    set_free(index, false);
    page->is_protected = false;
    page->is_resident = true;
    return is_zero;
}

static bool is_more_resident_than_allowed(void)
{
    size_t bytes = (load_relaxed(&space.page_count) - free_count) * PAGE_BYTES;
    for (uint8_t node = 0; node < space.home_count; node++)
        bytes += resident_bytes((struct node){node});
    return bytes > heap_limit();
}

/* A node takes new memory while others have some to spare, which the limit must not overlook. */
static void make_room_for(struct node taker)
{
    for (struct node node = {0}; node.index < space.home_count; node.index++) {
        size_t index = stocks[node.index].lowest_free;
        for (;
             !same_node(node, taker) && resident_bytes(node) > 0 && is_more_resident_than_allowed();
             index++) {
            index = next_free_on(index, node);
            if (!space.pages[index].is_resident)
                continue;
            if (!vm_discard(pages_range(index, 1)))
                return;
            set_free(index, false);
            space.pages[index].is_resident = false;
            set_free(index, true);
        }
    }
}

struct page *claim_free_run(size_t count, enum placement placement, struct node node, bool *is_zero)
{
    lock_acquire(&lock);
    size_t first = placement == PLACE_APART        ? choose_apart(node)
                   : placement == PLACE_UNRESIDENT ? choose_unresident(node)
                                                   : choose_run(count, node);
    bool exists = has_pages_up_to(first + count, node);
    if (!exists && has_nodes()) {
        first = find_run(0, count, ANY_NODE);
        exists = has_pages_up_to(first + count, node);
    }
    exists = exists && open_run(first, count);
    note_demand(node, count);
    *is_zero = exists;
    for (size_t index = first; exists && index < first + count; index++)
        *is_zero &= wake_page(index);
    if (has_nodes())
        make_room_for(node);
    after_latest = exists ? first + count : 0;
    lock_release(&lock);
    return exists ? &space.pages[first] : NULL;
}

static void return_to_zone(struct page *page)
{
    page->is_resident = !vm_discard(pages_range(page_index(page), 1));
    page->has_left_zone = false;
    __atomic_store_n(&page->node.index, page->zone.index, __ATOMIC_RELAXED);
}

void release_run(struct page *first, size_t count)
{
    for (struct page *page = first; page < first + count; page++)
        if (page->has_left_zone)
            return_to_zone(page);
    const bool is_protected = settings.stress; /* a refusal may still protect a part */
    if (is_protected)
        vm_protect(pages_range(page_index(first), count), PROT_NONE);
    lock_acquire(&lock);
    for (struct page *page = first; page < first + count; page++) {
        page->is_protected = is_protected;
        set_free(page_index(page), true);
    }
    stocks[first->zone.index].next_apart = 0;
    lock_release(&lock);
}

/* If a frame has resident free pages, takes all its free ones out of the pool, so that the lock can
 * go while they are discarded. */
static uint64_t withdraw_frame(size_t frame)
{
    uint64_t withdrawn = 0;
    bool is_resident = false;
    for (size_t i = 0; i < FRAME_PAGES; i++) {
        if (is_page_in(space.free_pages, frame + i)) {
            withdrawn |= bit(i);
            is_resident |= space.pages[frame + i].is_resident;
        }
    }
    if (!is_resident)
        return 0;
    for (uint64_t rest = withdrawn; rest; rest &= rest - 1)
        set_free(frame + lowest_bit(rest), false);
    return withdrawn;
}

static void discard_frame(size_t frame)
{
    lock_acquire(&lock);
    const uint64_t withdrawn = withdraw_frame(frame);
    lock_release(&lock);
    if (!withdrawn)
        return;

    bool discarded = true;
    for (uint64_t rest = withdrawn; rest;) {
        const struct bit_run run = take_bit_run(&rest);
        discarded &= vm_discard(pages_range(frame + run.first, run.count));
        discard_maps(pages_range(frame + run.first, run.count));
        slot_set_discard(&remembered_in_heap, pages_range(frame + run.first, run.count));
    }
    lock_acquire(&lock);
    for (uint64_t rest = withdrawn; rest; rest &= rest - 1) {
        space.pages[frame + lowest_bit(rest)].is_resident = !discarded;
        set_free(frame + lowest_bit(rest), true);
    }
    lock_release(&lock);
}

static void discard_on(struct node node, size_t kept_bytes)
{
    for (size_t frame = load_relaxed(&space.page_count);
         frame > 0 && resident_bytes(node) > kept_bytes;) {
        frame -= FRAME_PAGES;
        if (same_node(space.pages[frame].zone, node))
            discard_frame(frame);
    }
}

void discard_free_pages(size_t kept_bytes)
{
    const double total = (double)max_size(total_demand(), 1);
    for (uint8_t node = 0; node < space.home_count; node++) {
        const double share = (double)load_relaxed(&stocks[node].demand) / total;
        discard_on((struct node){node}, (size_t)((double)kept_bytes * share));
    }
}

/* The lowest frame that is wholly free and not resident, which may have to be added. */
static size_t first_cold_frame(struct node node)
{
    size_t first = find_frame(stocks[node.index].lowest_free, node);
    while (first < load_relaxed(&space.page_count) && space.pages[first].is_resident)
        first = find_frame(first + FRAME_PAGES, node);
    return first;
}

/* Only this gives the heap huge pages. The fault for one can take milliseconds, which must fall on
 * no thread of the program: so the frame is out of the pool meanwhile. */
bool warm_free_pages(void)
{
    lock_acquire(&lock);
    const struct node node = {load_relaxed(&latest_taker)};
    const size_t frame = first_cold_frame(node);
    const bool exists = has_pages_up_to(frame + FRAME_PAGES, node);
    for (size_t index = frame; exists && index < frame + FRAME_PAGES; index++)
        set_free(index, false);
    lock_release(&lock);
    if (!exists)
        return false;

    if (settings.huge_pages)
        vm_populate_huge(pages_range(frame, FRAME_PAGES));
    else
        vm_populate(pages_range(frame, FRAME_PAGES));
    lock_acquire(&lock);
    for (size_t index = frame; index < frame + FRAME_PAGES; index++) {
        space.pages[index].is_resident = true;
        set_free(index, true);
    }
    lock_release(&lock);
    return true;
}

void free_pages_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
