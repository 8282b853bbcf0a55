#include "managed/young_pages.h"

#include "managed/lanes.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/remembered.h"

/* Takes the pins off. With `are_survivors`, those objects become the known ones. Returns their
 * bytes. */
static size_t release_pins(struct page *page, bool are_survivors)
{
    size_t bytes = 0;
    for (uintptr_t base = page_start(page); page->has_pinned && base < page_start(page + 1);
         base += WORD_SPAN) {
        uint64_t *const word = bitmap_word(space.pinned, base);
        if (!*word)
            continue;
        if (are_survivors)
            *bitmap_word(space.starts, base) = *word;
        if (are_survivors && phase.is_marking)
            *bitmap_word(space.marks, base) = *word;
        for (; *word; *word &= *word - 1) {
            const uintptr_t object = base + lowest_bit(*word) * GRANULE;
            store_relaxed(header_word(object), header_of(object) & ~HEADER_PINNED);
            bytes += small_size_in(header_of(object));
        }
    }
    page->has_pinned = false;
    return bytes;
}

static void forget_objects(struct page *page)
{
    bitmap_clear_page(space.runs, page);
    if (page->has_starts)
        bitmap_clear_page(space.starts, page);
    if (page->has_starts && phase.is_marking)
        bitmap_clear_page(space.marks, page);
    page->has_starts = page->has_pinned;
}

/* A page that a thread allocates in does not age: most of its objects are yet to come. */
static size_t retire(struct page *page)
{
    const uint8_t age = age_at(page_start(page));
    forget_objects(page);
    const size_t kept_bytes = release_pins(page, true);
    if (page->is_in_lane || (kept_bytes > 0 && age < OLDEST_AGE)) {
        list_young_page(page, page->is_in_lane ? age : (uint8_t)(age + 1));
        return 0;
    }
    set_age(page, AGE_OLD);
    if (kept_bytes == 0) {
        free_page(page);
        return 0;
    }
    offer_for_refill(page, kept_bytes);
    return PAGE_BYTES;
}

size_t retire_young_pages(struct page *pages)
{
    lanes_flag_pages(true);
    size_t tenured_bytes = 0;
    for (struct page *next; pages; pages = next) {
        next = pages->next;
        tenured_bytes += retire(pages);
    }
    lanes_flag_pages(false);
    lanes_restart_young_runs();
    return tenured_bytes;
}

static size_t tenure(struct page *pages)
{
    size_t bytes = 0;
    for (struct page *page = pages; page; page = page->next, bytes += PAGE_BYTES) {
        release_pins(page, false);
        set_age(page, AGE_OLD);
    }
    return bytes;
}

size_t tenure_young_pages(struct page *pages)
{
    remembered_clear();
    return tenure(pages) + tenure(unlist_young_pages());
}
