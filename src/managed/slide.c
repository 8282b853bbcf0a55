#include "managed/slide.h"

#include "managed/bricks.h"
#include "managed/cold_tables.h"
#include "managed/copy.h"
#include "managed/handles.h"
#include "managed/lanes.h"
#include "managed/lookup.h"
#include "managed/page_pool.h"
#include "managed/page_work.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "managed/statistics.h"
#include "managed/verify.h"

/* A page with gaps of under 6.25% is only swept. */
#define DENSE_PAGE_BYTES (PAGE_BYTES - PAGE_BYTES / 16)

static void pin(uintptr_t address, void *context)
{
    (void)context;
    struct page *const page = page_of(address);
    const uintptr_t object = page_kind(page) == PAGE_MOVABLE ? object_holding(address) : 0;
    if (object) {
        bitmap_add(space.pinned, object);
        page->has_pinned = true;
    }
}

/* The marking's count leaves out what has been allocated since. */
static void survey(struct page *page, size_t worker)
{
    (void)worker;
    if (page_kind(page) != PAGE_MOVABLE || page->is_in_lane ||
        (!is_newborn(page) && load_relaxed(&page->live_bytes) > DENSE_PAGE_BYTES))
        return;
    page->slides = survey_page(page) <= DENSE_PAGE_BYTES;
    if (!page->slides)
        forget_survey(page);
}

ALWAYS_INLINE void fix_slot(hh_ref *slot, void *context)
{
    (void)context;
    const uintptr_t object = address_in(slot->bits);
    const uintptr_t planned = object && !is_frozen(object) ? planned_address(object) : object;
    if (planned != object)
        slot->bits += planned - object;
}

static void fix_object(uintptr_t object, uint64_t header, void *context)
{
    const struct type *const type = types[type_index_in(header)];
    if (type->scan == SCAN_FIELDS)
        scan_object(type, object, object_size(object, header), fix_slot, context);
}

static void fix_page(struct page *page, size_t worker)
{
    (void)worker;
    if (page_kind(page) != PAGE_CONSERVATIVE)
        visit_objects(page, fix_object, NULL);
}

/* Everything below has moved already, so the plugs land on nothing that is still needed. Returns
 * the bytes that changed place. */
static size_t move_brick(uintptr_t brick, uintptr_t to)
{
    uint64_t *const starts = bitmap_word(space.starts, brick);
    const uintptr_t last = brick + highest_bit(*starts) * GRANULE;
    const uintptr_t end = last + small_size_in(header_of(last));
    uint64_t objects = *starts;
    for (*starts = 0; objects; objects &= objects - 1)
        bitmap_add(space.starts, planned_address(brick + lowest_bit(objects) * GRANULE));

    size_t moved = 0;
    for (uint64_t plugs = *bitmap_word(space.marks, brick); plugs;) {
        const struct bit_run plug = take_bit_run(&plugs);
        const uintptr_t from = brick + plug.first * GRANULE;
        const size_t bytes = plugs ? plug.count * GRANULE : end - from;
        if (to != from) {
            memmove(header_word(to), header_word(from), bytes);
            moved += bytes;
        }
        to += bytes;
    }
    return moved;
}

static void move_page(const struct page *page)
{
    size_t moved = 0;
    for (uintptr_t brick = page_start(page); brick < page_start(page + 1); brick += WORD_SPAN)
        if (destination_of_brick(brick))
            moved += move_brick(brick, destination_of_brick(brick));
    add_relaxed(&counters.slid_bytes, moved);
}

static void settle_page(struct page *page)
{
    const size_t live_bytes = load_relaxed(&page->live_bytes);
    page->slides = false;
    forget_survey(page);
    if (live_bytes == 0)
        free_page(page);
    else if (live_bytes <= DENSE_PAGE_BYTES)
        offer_for_refill(page, live_bytes);
}

void slide_heap(const struct stopped_world *world, size_t threads)
{
    verify_note_held(world);
    withdraw_refills(PAGE_MOVABLE);
    visit_root_pointers(world, pin, NULL);
    visit_conservative_pointers(pin, NULL);
    lanes_flag_pages(true);
    work_on_pages(threads, survey);
    lanes_flag_pages(false);
    plan_destinations();

    work_on_pages(threads, fix_page);
    visit_handles(STRONG, fix_slot, NULL);
    visit_handles(WEAK, fix_slot, NULL);
    visit_links(fix_slot, NULL);

    for (const struct page *page = space.pages; page < end_of_pages(); page++)
        if (page->slides)
            move_page(page);
    for (struct page *page = end_of_pages(); page-- > space.pages;)
        if (page->slides)
            settle_page(page);
    bitmap_discard(space.bricks, used_addresses());
    counters.compactions++;
    verify_held_stayed();
}
