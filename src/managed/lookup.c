#include "managed/lookup.h"

#include "managed/types.h"

/* The acquire pairs with the fence in open_buffer: a run is zeroed before it is known. */
static uint64_t known_bits(uintptr_t address)
{
    return peek(*bitmap_word(space.starts, address)) |
           __atomic_load_n(bitmap_word(space.runs, address), __ATOMIC_ACQUIRE);
}

/* The last known start at or before `address` on its page, or 0. */
static uintptr_t start_before(uintptr_t address)
{
    uintptr_t base = align_down(address, WORD_SPAN);
    uint64_t bits = known_bits(base) & low_bits(address % WORD_SPAN / GRANULE + 1);
    for (; !bits; bits = known_bits(base)) {
        if (base % PAGE_BYTES == 0)
            return 0;
        base -= WORD_SPAN;
    }
    return base + highest_bit(bits) * GRANULE;
}

/* A corpse has lost its size, but its copy has the same. 0 at the end of a run, and for a
 * frozen one, which is in none. */
static size_t size_at(uintptr_t object)
{
    uint64_t header;
    current_copy(object, &header);
    return small_size_in(header);
}

/* Leaves more starts of runs behind, so that no long run is walked twice. */
static uintptr_t small_object_holding(uintptr_t address)
{
    uintptr_t object = start_before(address);
    const bool is_run = object && bitmap_has(space.runs, object);
    for (size_t steps = 1; object; steps++) {
        const size_t size = size_at(object);
        if (address - object < size)
            return address - object <= size - HEADER_SIZE ? object : 0;
        object = is_run && size > 0 ? object + size : 0;
        if (object && steps % 8 == 0)
            bitmap_claim(space.runs, object, true);
    }
    return 0;
}

uintptr_t object_holding(uintptr_t address)
{
    const struct page *page = page_of(address);
    const enum page_kind kind = page_kind(page);
    if (kind == PAGE_FREE)
        return 0;
    if (kind == PAGE_LARGE || kind == PAGE_LARGE_REST) {
        page -= kind == PAGE_LARGE_REST ? page->large_size : 0;
        const uintptr_t object = first_object_of(page);
        const bool is_inside = address - object <= page->large_size - HEADER_SIZE;
        return is_inside && !(header_of(object) & HEADER_FORWARDED) ? object : 0;
    }
    const uintptr_t object = small_object_holding(address);
    return object && !(header_of(object) & HEADER_FORWARDED) ? object : 0;
}

/* Returns the object's size, or 0 at the end of a run. */
static size_t visit_one(uintptr_t object, object_visitor *visit, void *context)
{
    const uint64_t header = header_of(object);
    if (header & HEADER_FORWARDED)
        return size_at(object);
    if (header)
        visit(object, header, context);
    return small_size_in(header);
}

static void visit_run(uintptr_t object, object_visitor *visit, void *context)
{
    for (size_t size; (size = visit_one(object, visit, context)) > 0;) {
        object += size;
        if (object % PAGE_BYTES == 0 || known_bits(object) & bit(object / GRANULE))
            return;
    }
}

void visit_objects(const struct page *page, object_visitor *visit, void *context)
{
    const enum page_kind kind = page_kind(page);
    if (kind == PAGE_LARGE)
        visit_one(first_object_of(page), visit, context);
    if (kind != PAGE_MOVABLE && kind != PAGE_CONSERVATIVE)
        return;
    for (uintptr_t base = page_start(page); base < page_start(page + 1); base += WORD_SPAN) {
        /* The visitor may add starts of runs, which the walk then stops at. */
        uint64_t done = 0;
        for (uint64_t bits; (bits = known_bits(base) & ~done);) {
            const uintptr_t object = base + lowest_bit(bits) * GRANULE;
            done = low_bits(lowest_bit(bits) + 1);
            const uint64_t header = header_of(object);
            if (bitmap_has(space.runs, object))
                visit_run(object, visit, context);
            else if (!(header & HEADER_FORWARDED))
                visit(object, header, context);
        }
    }
}

uintptr_t next_survivor(const struct page *page, uintptr_t address)
{
    const uintptr_t end = page_start(page + 1);
    for (; address < end; address = align_up(address + 1, WORD_SPAN)) {
        const uint64_t bits = *bitmap_word(space.starts, address) >> address / GRANULE % 64;
        if (bits)
            return address + lowest_bit(bits) * GRANULE;
    }
    return end;
}

bool looks_like_object(const void *pointer)
{
    const uintptr_t object = (uintptr_t)pointer;
    if (!range_holds(used_addresses(), object) || object % GRANULE || object % PAGE_BYTES == 0)
        return false;
    const enum page_kind kind = page_kind(page_of(object));
    if (kind == PAGE_FREE || kind == PAGE_LARGE_REST)
        return false;
    const uint64_t header = header_of(object);
    const bool is_large = small_size_in(header) == 0;
    return !(header & HEADER_FORWARDED) && types[type_index_in(header)] &&
           is_large == (kind == PAGE_LARGE) && (!is_large || object % PAGE_BYTES == GRANULE);
}
