#include "managed/verify.h"

#include "base/fatal.h"
#include "base/settings.h"
#include "managed/handles.h"
#include "managed/lookup.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "managed/remembered.h"
#include "os/process.h"

/* Some of the objects that raw pointers held when last noted. */
static struct held_object {
    uintptr_t object;
    uint64_t kind;
} held[16 * KIB];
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

struct search {
    uintptr_t object;
    bool is_found;
};

static void compare_with_held(uintptr_t address, void *context)
{
    struct search *const search = context;
    search->is_found |= object_holding(address) == search->object;
}

/* A thread that is between a store and its remembering still holds the object. */
static void check_remembered(const struct stopped_world *world, hh_ref *slot, uintptr_t object)
{
    const bool is_from_young =
        range_holds(space.addresses, (uintptr_t)slot) && is_young((uintptr_t)slot);
    if (!is_young(object) || is_from_young || is_remembered(slot))
        return;
    struct search search = {.object = object};
    visit_root_pointers(world, compare_with_held, &search);
    require(search.is_found, "old-to-young-is-remembered fails for the slot at", (uintptr_t)slot);
}

static void check_weak_slot(hh_ref *slot, void *world)
{
    if (slot->bits)
        check_remembered(world, slot, address_in(slot->bits));
}

static void check_slot(hh_ref *slot, void *world)
{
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
    require(!phase.weaks_unswept || ((is_direct || is_newborn(page_of(address_in(word)))) &&
                                     has_survived(page, object)),
            "marked-is-closed fails for the slot at", (uintptr_t)slot);
    require(!is_young(object) || (is_direct && is_newborn(page) && !is_candidate(page)),
            "young-is-newborn fails for the slot at", (uintptr_t)slot);
    check_remembered(world, slot, object);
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

static void check_heap(void *world)
{
    for (const struct page *page = space.pages; page < end_of_pages(); page++) {
        /* Until the sweep clears them, an old page's runs may lead into what has just died. */
        if (phase.weaks_unswept && !is_newborn(page) && page->held_in != phase.cycle)
            bitmap_clear_page(space.runs, page);
        visit_objects(page, check_object, world);
    }
    visit_handles(STRONG, check_slot, world);
    visit_handles(WEAK, check_weak_slot, world);
}

/* A header's size and type. A large object gets its type late. */
static uint64_t kind_of(uintptr_t object)
{
    const uint64_t header = header_of(object);
    return small_size_in(header) ? header & low_bits(HASH_SHIFT) & ~HEADER_PINNED : 0;
}

void verify_held_stayed(void)
{
    for (; held_count > 0; held_count--) {
        const struct held_object was = held[held_count - 1];
        require(object_holding(was.object) == was.object && kind_of(was.object) == was.kind,
                "held-stays-put fails for", was.object);
    }
}

static void remember_held(uintptr_t address, void *context)
{
    (void)context;
    const uintptr_t object = held_count < COUNT_OF(held) ? object_holding(address) : 0;
    if (object)
        held[held_count++] = (struct held_object){object, kind_of(object)};
}

void verify_note_held(const struct stopped_world *world)
{
    if (!settings.verify)
        return;
    visit_root_pointers(world, remember_held, NULL);
    visit_conservative_pointers(remember_held, NULL);
}

void verify_after_pause_work(const struct stopped_world *world)
{
    if (settings.verify)
        check_heap((void *)world);
}
