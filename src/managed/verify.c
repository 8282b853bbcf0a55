#include "managed/verify.h"

#include "base/fatal.h"
#include "base/settings.h"
#include "managed/handles.h"
#include "managed/lookup.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "os/process.h"

/* Some of the objects that raw pointers held when the previous pause ended. */
static uintptr_t held[16 * KIB];
static size_t held_count;

static void require(bool holds, const char *failure, uintptr_t address)
{
    if (holds)
        return;
    borrow_program_stderr();
    fatal_at(failure, (void *)address);
}

static bool is_on_used_page(uintptr_t object)
{
    return range_holds(used_addresses(), object) && object % GRANULE == 0 &&
           page_kind(page_of(object)) != PAGE_FREE;
}

/* The maps of a marking that has just ended are in `starts`. */
static bool has_survived(const struct page *page, uintptr_t object)
{
    return is_newborn(page) || bitmap_has(space.starts, object);
}

static void check_slot(hh_ref *slot, void *context)
{
    (void)context;
    const uintptr_t word = load_relaxed(slot_of(slot));
    if (!word)
        return;
    uintptr_t object = address_in(word);
    while (is_on_used_page(object) && header_of(object) & HEADER_FORWARDED)
        object = header_of(object) - HEADER_FORWARDED;
    require(looks_like_object((void *)object), "slots-reach-objects fails for the slot at",
            (uintptr_t)slot);

    const struct page *const page = page_of(object);
    const bool is_direct = object == address_in(word);
    require(!is_good(word) ||
                (is_direct && (!is_candidate(page) || header_of(object) & HEADER_PINNED)),
            "good-is-current fails for the slot at", (uintptr_t)slot);
    require(!phase.weaks_unswept || (is_direct && has_survived(page, object)),
            "marked-is-closed fails for the slot at", (uintptr_t)slot);
}

static void check_object(uintptr_t object, uint64_t header, void *context)
{
    if (phase.weaks_unswept && !has_survived(page_of(object), object))
        return;
    require(looks_like_object((void *)object), "slots-reach-objects fails: bad header before",
            object);
    const struct type *const type = types[type_index_in(header)];
    if (type->scan == SCAN_FIELDS)
        scan_object(type, object, object_size(object, header), check_slot, context);
}

static void check_heap(void)
{
    for (const struct page *page = space.pages; page < end_of_pages(); page++) {
        /* Until the sweep clears them, an old page's runs may lead into what has just died. */
        if (phase.weaks_unswept && !is_newborn(page) && page->held_in != phase.cycle)
            bitmap_clear_page(space.runs, page);
        visit_objects(page, check_object, NULL);
    }
    visit_handles(STRONG, check_slot, NULL);
}

void verify_before_pause_work(void)
{
    for (; held_count > 0; held_count--)
        require(!(header_of(held[held_count - 1]) & HEADER_FORWARDED), "held-stays-put fails for",
                held[held_count - 1]);
}

static void remember_held(uintptr_t address, void *context)
{
    (void)context;
    const uintptr_t object = held_count < COUNT_OF(held) ? object_holding(address) : 0;
    if (object)
        held[held_count++] = object;
}

void verify_after_pause_work(const struct stopped_world *world)
{
    if (!settings.verify)
        return;
    check_heap();
    if (phase.relocation) {
        visit_root_pointers(world, remember_held, NULL);
        visit_conservative_pointers(remember_held, NULL);
    }
}
