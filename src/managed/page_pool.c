#include "managed/page_pool.h"

#include "base/settings.h"
#include "managed/object.h"
#include "managed/phase.h"
#include "managed/remembered.h"
#include "managed/types.h"
#include "os/vm.h"

#include <sys/mman.h>

#define FRAME_PAGES (HUGE_PAGE_SIZE / PAGE_BYTES)
#define GROWTH_PAGES (16 * FRAME_PAGES)

enum {
    QUARANTINE_PAGES = 32
}; /* under stress, kept free so that stray pointers fault */

enum {
    WARM_PAGES = 32
};

static struct lock lock = LOCK_INITIALIZER(LOCK_MANAGED_PAGES);
static struct page *refillable[PAGE_CONSERVATIVE + 1];
static struct page *young_pages;
static _Atomic size_t young_count;
static size_t lowest_free; /* no page below is free */
static size_t after_latest;
static size_t free_count;
static _Atomic size_t resident_free_count;
static _Atomic size_t pages_in_use;
static _Atomic size_t conservative_count;

size_t heap_bytes(void)
{
    return load_relaxed(&pages_in_use) * PAGE_BYTES;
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

static bool has_bit(const uint64_t *map, size_t index)
{
    return map[index / 64] & bit(index);
}

/* The first set bit from `from` on, or the page count. */
static size_t next_bit(const uint64_t *map, size_t from)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t index = from; index < end; index = align_up(index + 1, 64))
        if (map[index / 64] >> index % 64)
            return index + lowest_bit(map[index / 64] >> index % 64);
    return end;
}

struct page *next_conservative_page(const struct page *from)
{
    struct page *const page = &space.pages[next_bit(space.conservative_pages, page_index(from))];
    return page < end_of_pages() ? page : NULL;
}

static struct range pages_range(size_t first, size_t count)
{
    return range_at((void *)page_start(&space.pages[first]), count * PAGE_BYTES);
}

static void set_free(size_t index, bool is_free)
{
    const size_t change = is_free ? 1 : -(size_t)1;
    space.free_pages[index / 64] ^= bit(index);
    free_count += change;
    add_relaxed(&resident_free_count, space.pages[index].is_resident ? change : 0);
    if (is_free)
        lowest_free = min_size(lowest_free, index);
}

static bool grow_to(size_t count)
{
    const size_t old_count = load_relaxed(&space.page_count);
    const size_t new_count =
        min_size(align_up(count, GROWTH_PAGES), range_length(space.addresses) / PAGE_BYTES);
    if (new_count < count ||
        !vm_protect(pages_range(old_count, new_count - old_count), PROT_READ | PROT_WRITE))
        return false;
    store_relaxed(&space.page_count, new_count);
    for (size_t index = old_count; index < new_count; index++)
        set_free(index, true);
    return true;
}

/* The first run of free pages from `from` on. It may reach past the pages there are. */
static size_t find_run(size_t from, size_t count)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t first = next_bit(space.free_pages, from);;) {
        size_t length = 0;
        while (length < count && first + length < end && has_bit(space.free_pages, first + length))
            length++;
        if (length == count || first + length == end)
            return first;
        first = next_bit(space.free_pages, first + length);
    }
}

static size_t choose_run(size_t count)
{
    lowest_free = next_bit(space.free_pages, lowest_free);
    if (settings.stress) {
        const size_t end = load_relaxed(&space.page_count);
        const size_t first = find_run(after_latest, count);
        if (first + count <= end || (free_count < QUARANTINE_PAGES && grow_to(first + count)))
            return first;
    }
    return find_run(lowest_free, count);
}

static void wake_page(size_t index)
{
    struct page *const page = &space.pages[index];
    if (page->is_protected)
        vm_protect(pages_range(index, 1), PROT_READ | PROT_WRITE);
    page->is_protected = false;
    page->is_resident = true;
    page->must_empty = false;
    page->candidate_in[0] = page->candidate_in[1] = 0;
    page->born_in = phase.cycle;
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
    size_t count;
    size_t large_size;
    bool is_conservative;
    uint8_t age;
};

static struct page *take_locked(struct request request, bool *is_zero)
{
    const size_t first = choose_run(request.count);
    const size_t end = first + request.count;
    if (!is_within_limit(request.count, request.use) ||
        (end > load_relaxed(&space.page_count) && !grow_to(end)))
        return NULL;

    *is_zero = true;
    for (size_t index = end; index-- > first;) {
        struct page *const page = &space.pages[index];
        *is_zero &= !page->is_resident;
        set_free(index, false);
        wake_page(index);
        if (index == first && request.kind == PAGE_LARGE)
            store_relaxed(header_word(first_object_of(page)),
                          make_header(data_type.index, request.large_size));
        page->large_size = index == first ? request.large_size : index - first;
        store_release(&page->kind, (uint8_t)(index == first ? request.kind : PAGE_LARGE_REST));
    }
    if (request.is_conservative) {
        space.conservative_pages[first / 64] |= bit(first);
        add_relaxed(&conservative_count, 1);
    }
    space.pages[first].has_starts = request.use == FOR_COPIES;
    if (request.age != AGE_OLD)
        list_young_page(&space.pages[first], request.age);
    add_relaxed(&pages_in_use, request.count);
    after_latest = end;
    return &space.pages[first];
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

struct page *take_movable_page(uint8_t age, enum page_use use, bool *is_zero)
{
    return take((struct request){PAGE_MOVABLE, use, .count = 1, .age = age}, is_zero);
}

struct page *take_conservative_page(bool *is_zero)
{
    return take(
        (struct request){PAGE_CONSERVATIVE, FOR_NEW_OBJECTS, .count = 1, .is_conservative = true},
        is_zero);
}

static size_t pages_for(size_t large_size)
{
    return align_up(GRANULE + large_size, PAGE_BYTES) / PAGE_BYTES;
}

struct page *take_large_pages(size_t object_size, bool is_conservative, enum page_use use,
                              bool *is_zero)
{
    return take((struct request){PAGE_LARGE, use, pages_for(object_size), object_size,
                                 is_conservative, AGE_OLD},
                is_zero);
}

struct page *take_refillable_page(enum page_kind kind)
{
    if (!peek(refillable[kind]))
        return NULL;
    lock_acquire(&lock);
    struct page *const page = refillable[kind];
    if (page)
        refillable[kind] = page->next;
    lock_release(&lock);
    return page;
}

void offer_for_refill(struct page *page, size_t live_bytes)
{
    lock_acquire(&lock);
    page->gap_bytes = (uint32_t)(PAGE_BYTES - live_bytes);
    page->next = refillable[page_kind(page)];
    refillable[page_kind(page)] = page;
    lock_release(&lock);
}

void withdraw_refills(enum page_kind kind)
{
    lock_acquire(&lock);
    refillable[kind] = NULL;
    lock_release(&lock);
}

void free_page(struct page *page)
{
    const size_t first = page_index(page);
    const size_t count = page_kind(page) == PAGE_LARGE ? pages_for(page->large_size) : 1;
    const bool is_protected = settings.stress && vm_protect(pages_range(first, count), PROT_NONE);
    lock_acquire(&lock);
    if (has_bit(space.conservative_pages, first)) {
        space.conservative_pages[first / 64] &= ~bit(first);
        sub_relaxed(&conservative_count, 1);
    }
    for (size_t index = first; index < first + count; index++) {
        store_relaxed(&space.pages[index].kind, PAGE_FREE);
        space.pages[index].is_protected = is_protected;
        set_free(index, true);
    }
    sub_relaxed(&pages_in_use, count);
    lock_release(&lock);
}

/* If a frame has resident free pages, takes all its free ones out of the pool, so that the lock can
 * go while they are discarded. */
static uint64_t withdraw_frame(size_t frame)
{
    uint64_t withdrawn = 0;
    bool is_resident = false;
    for (size_t i = 0; i < FRAME_PAGES; i++) {
        if (has_bit(space.free_pages, frame + i)) {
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

void discard_free_pages(size_t kept_bytes)
{
    for (size_t frame = load_relaxed(&space.page_count);
         frame > 0 && load_relaxed(&resident_free_count) * PAGE_BYTES > kept_bytes;) {
        frame -= FRAME_PAGES;
        discard_frame(frame);
    }
}

bool needs_warm_pages(void)
{
    return load_relaxed(&resident_free_count) < WARM_PAGES &&
           old_bytes() >= 3 * WARM_PAGES * PAGE_BYTES &&
           is_within_limit(2 * WARM_PAGES, FOR_NEW_OBJECTS) && !settings.stress;
}

/* The lowest frame that is wholly free and not resident, which may have to be added. */
static size_t first_cold_frame(void)
{
    size_t first = find_run(lowest_free, FRAME_PAGES);
    for (;; first = find_run(align_up(first + 1, FRAME_PAGES), FRAME_PAGES))
        if (first % FRAME_PAGES == 0 &&
            (first == load_relaxed(&space.page_count) || !space.pages[first].is_resident))
            return first;
}

/* Only this gives the heap huge pages. The fault for one can take milliseconds, which must fall on
 * no thread of the program: so the frame is out of the pool meanwhile. */
bool warm_free_pages(void)
{
    if (!needs_warm_pages())
        return false;
    lock_acquire(&lock);
    const size_t frame = first_cold_frame();
    const bool exists = frame < load_relaxed(&space.page_count) || grow_to(frame + FRAME_PAGES);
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

void page_pool_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
