#include "managed/free_pages.h"

#include "base/settings.h"
#include "managed/remembered.h"
#include "os/vm.h"

#include <sys/mman.h>

#define FRAME_PAGES (HUGE_PAGE_SIZE / PAGE_BYTES)
#define GROWTH_PAGES (16 * FRAME_PAGES)

enum {
    QUARANTINE_PAGES = 32 /* under stress, kept free so that stray pointers fault */
};

static struct lock lock = LOCK_INITIALIZER(LOCK_FREE_PAGES);
static size_t lowest_free; /* no page below is free */
static size_t after_latest;
static size_t next_apart; /* unless it starts a frame, the rest of its frame is set aside */
static size_t free_count;
static _Atomic size_t resident_free_count;

size_t resident_free_bytes(void)
{
    return load_relaxed(&resident_free_count) * PAGE_BYTES;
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
    for (size_t first = next_page_in(space.free_pages, from);;) {
        size_t length = 0;
        while (length < count && first + length < end &&
               is_page_in(space.free_pages, first + length))
            length++;
        if (length == count || first + length == end)
            return first;
        first = next_page_in(space.free_pages, first + length);
    }
}

static size_t choose_run(size_t count)
{
    lowest_free = next_page_in(space.free_pages, lowest_free);
    if (settings.stress) {
        const size_t end = load_relaxed(&space.page_count);
        const size_t first = find_run(after_latest, count);
        if (first + count <= end || (free_count < QUARANTINE_PAGES && grow_to(first + count)))
            return first;
    }
    const size_t first = find_run(lowest_free, count);
    const bool is_set_aside = first == next_apart && first % FRAME_PAGES != 0;
    return is_set_aside ? find_run(align_up(first, FRAME_PAGES), count) : first;
}

static size_t choose_apart(void)
{
    if (next_apart % FRAME_PAGES == 0 || next_apart >= load_relaxed(&space.page_count) ||
        !is_page_in(space.free_pages, next_apart)) {
        next_apart = find_run(lowest_free, FRAME_PAGES);
        while (next_apart % FRAME_PAGES != 0)
            next_apart = find_run(align_up(next_apart, FRAME_PAGES), FRAME_PAGES);
    }
    return next_apart++;
}

/* From the top, where it keeps no frame from becoming a huge page soon. */
static size_t choose_unresident(void)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t index = end; index-- > excess(end, GROWTH_PAGES);)
        if (is_page_in(space.free_pages, index) && !space.pages[index].is_resident)
            return index;
    return end;
}

/* Returns whether its memory is zero. */
static bool wake_page(size_t index)
{
    struct page *const page = &space.pages[index];
    const bool is_zero = !page->is_resident;
    set_free(index, false);
    if (page->is_protected)
        vm_protect(pages_range(index, 1), PROT_READ | PROT_WRITE);
    page->is_protected = false;
    page->is_resident = true;
    return is_zero;
}

struct page *claim_free_run(size_t count, enum placement placement, bool *is_zero)
{
    lock_acquire(&lock);
    const size_t first = placement == PLACE_APART        ? choose_apart()
                         : placement == PLACE_UNRESIDENT ? choose_unresident()
                                                         : choose_run(count);
    const bool exists = first + count <= load_relaxed(&space.page_count) || grow_to(first + count);
    *is_zero = true;
    for (size_t index = first; exists && index < first + count; index++)
        *is_zero &= wake_page(index);
    after_latest = exists ? first + count : 0;
    lock_release(&lock);
    return exists ? &space.pages[first] : NULL;
}

void release_run(struct page *first, size_t count)
{
    const bool is_protected =
        settings.stress && vm_protect(pages_range(page_index(first), count), PROT_NONE);
    lock_acquire(&lock);
    for (struct page *page = first; page < first + count; page++) {
        page->is_protected = is_protected;
        set_free(page_index(page), true);
    }
    next_apart = 0;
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

void discard_free_pages(size_t kept_bytes)
{
    for (size_t frame = load_relaxed(&space.page_count);
         frame > 0 && resident_free_bytes() > kept_bytes;) {
        frame -= FRAME_PAGES;
        discard_frame(frame);
    }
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

void free_pages_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
