#include "managed/verify.h"

#include "base/fatal.h"
#include "base/settings.h"
#include "managed/cold_image.h"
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

/* Between a cold cycle's marking and its sweep, only what that has reached counts. */
static void check_frozen(uintptr_t frozen, uintptr_t place)
{
    const bool is_swept = !phase.weaks_unswept || !phase.traces_cold;
    const struct cold_block *const block = block_of(frozen);
    require(block < cold.blocks + cold.block_count && block->is_head,
            "frozen-is-reachable fails at", place);
    const struct cold_link *const forwarding = forwarding_of(frozen);
    require(is_present(frozen) ? is_swept || marks_of(block) & bit(index_in_block(frozen))
                               : forwarding && (is_swept || forwarding->seen_in == cold.cycle),
            "frozen-is-reachable fails at", place);
}

static void check_weak_slot(hh_ref *slot, void *world)
{
    require(!is_good(slot->bits) || !(header_of(address_in(slot->bits)) & HEADER_FORWARDED),
            "good-is-current fails for the weak slot at", (uintptr_t)slot);
    if (refers_to_young(slot->bits))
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
    if (is_frozen(object)) {
        require(!is_good(word), "good-is-current fails for the slot at", (uintptr_t)slot);
        check_frozen(object, (uintptr_t)slot);
        return;
    }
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

static void check_link(hh_ref *slot, void *world)
{
    if (phase.weaks_unswept && phase.traces_cold &&
        ((struct cold_link *)slot)->seen_in != cold.cycle)
        return;
    require(!is_good(slot->bits) && !refers_to_young(slot->bits),
            "links-are-old fails for the link at", (uintptr_t)slot);
    check_slot(slot, world);
}

static void check_frozen_word(uintptr_t word, void *block)
{
    const struct cold_link *const link = link_named_by(word);
    require(link ? link->is_outgoing : is_frozen(word), "frozen-is-patched fails in the block at",
            (uintptr_t)block);
    if (!link)
        check_frozen(address_in(word), (uintptr_t)block);
}

/* During marking, when no block is staged. */
static void check_cold_storage(void)
{
    static struct cold_reader reader;
    for (uint32_t number = 1; number < cold.block_count && reader_start(&reader); number++) {
        struct cold_block *const block = &cold.blocks[number];
        for (uint64_t objects = block->present; objects; objects &= objects - 1) {
            const struct cold_image image =
                image_of(frozen_reference(block, lowest_bit(objects)), &reader);
            image_visit_slots(&image, check_frozen_word, block);
        }
    }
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
    visit_links(check_link, world);
    if (phase.is_marking)
        check_cold_storage();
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
