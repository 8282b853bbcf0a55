#include "managed/freezer.h"

#include "managed/copy.h"
#include "managed/page_pool.h"
#include "managed/young.h"

#include <errno.h>

/* A reheat unpacks each block that its structure has a part in. */
#define ROOM_FOR_PARTS (BLOCK_BYTES / 4)

enum {
    STAGED_BLOCKS = 2048,
    RECENT_LINK_BITS = 10,
};

struct staged {
    struct cold_block *block;
    char *bytes;
    uint32_t used;
    uint32_t patched;
};

int freezer_error;

/* The staged blocks are a stack, whose top is being filled. */
static struct freezer {
    uint32_t segment;
    struct staged stack[STAGED_BLOCKS];
    size_t depth;
    uint32_t free_offsets[STAGED_BLOCKS];
    size_t free_count;
    struct cold_link *recent_links[1 << RECENT_LINK_BITS]; /* many objects refer to the same few */
} freezer;

static void note_if_young(hh_ref *slot, void *has_young)
{
    *(bool *)has_young |= refers_to_young(peek(slot->bits));
}

/* A link cannot be remembered, and what has just been stored into is not cold anyway. */
bool may_freeze(uintptr_t object, uint64_t header)
{
    const struct page *const page = page_of(object);
    if (freezer_error || header & HEADER_PINNED || !page->freezes || !is_candidate(page) ||
        bitmap_has(space.hot, object))
        return false;
    const size_t size = object_size(object, header);
    if (!cold_tables_have_room(size + freezer.depth * BLOCK_BYTES)) {
        freezer_error = ENOMEM;
        return false;
    }
    const struct type *const type = types[type_index_in(header)];
    bool has_young = false;
    if (type->scan == SCAN_FIELDS && young_bytes() > 0)
        scan_object(type, object, size, note_if_young, &has_young);
    return !has_young;
}

struct cold_block *take_block(struct stored stored, bool is_head)
{
    lock_acquire(&cold.lock);
    struct cold_block *const block = block_new();
    block->stored = stored;
    block->is_head = is_head;
    lock_release(&cold.lock);
    return block;
}

/* NULL if all are taken. */
static struct staged *staged_with_room(size_t size)
{
    struct staged *top = &freezer.stack[excess(freezer.depth, 1)];
    if (freezer.depth > 0 && top->used + size <= BLOCK_BYTES && top->block->in_bytes != UINT64_MAX)
        return top;
    if (freezer.free_count == 0)
        return NULL;
    const struct stored stored = {freezer.segment, freezer.free_offsets[--freezer.free_count],
                                  BLOCK_BYTES, BLOCK_BYTES};
    top = &freezer.stack[freezer.depth++];
    *top = (struct staged){take_block(stored, true), claim_staged(stored), 0, 0};
    return top;
}

/* Races the program for the object, as a relocation does. The lock keeps a thread that follows the
 * corpse at once from finding the block without it. */
bool claim_for_block(uintptr_t object, uint64_t header, struct cold_block *block)
{
    const size_t size = object_size(object, header);
    const size_t index = count_bits(block->in_bytes);
    lock_acquire(&cold.lock);
    const bool is_won = atomic_compare_exchange_strong(
        header_word(object), &header, frozen_reference(block, index) | HEADER_FORWARDED);
    if (is_won) {
        block->in_bytes |= bit(index);
        block->present |= bit(index);
        block->has_slots |= types[type_index_in(header)]->scan == SCAN_FIELDS;
        count_frozen(size);
    }
    lock_release(&cold.lock);
    if (is_won && settings.stress)
        memset((void *)object, POISON, size - HEADER_SIZE);
    return is_won;
}

void stage_object(uintptr_t object, uint64_t header, bool is_first)
{
    const size_t size = small_size_in(header);
    struct staged *const staged =
        staged_with_room(is_first ? max_size(size, ROOM_FOR_PARTS) : size);
    if (!staged)
        return;
    char *const copy = staged->bytes + staged->used;
    memcpy(copy, header_word(object), size);
    memcpy(copy, &header, sizeof header);
    if (claim_for_block(object, header, staged->block))
        staged->used += (uint32_t)size;
}

bool fits_a_block(uint64_t header)
{
    return small_size_in(header) > 0 && small_size_in(header) <= BLOCK_BYTES;
}

static const struct cold_link *link_to(uintptr_t object)
{
    struct cold_link **const recent = &freezer.recent_links[hash_to_bits(object, RECENT_LINK_BITS)];
    if (!*recent || address_in((*recent)->ref.bits) != object) {
        lock_acquire(&cold.lock);
        *recent = link_new(object);
        (*recent)->is_outgoing = true;
        lock_release(&cold.lock);
    }
    return *recent;
}

uintptr_t patched_word(uintptr_t word)
{
    if (!word)
        return 0;
    uint64_t header;
    uintptr_t object = current_copy(address_in(word), &header);
    if (!is_frozen(object) && fits_a_block(header) && may_freeze(object, header)) {
        stage_object(object, header, false);
        object = current_copy(object, &header);
    }
    return is_frozen(object) ? unused_word(object) : name_of_link(link_to(object));
}

static void patch_slot(hh_ref *slot, void *context)
{
    (void)context;
    store_release(slot_of(slot), patched_word(slot->bits)); /* publishes the link, to image_copy */
}

static void patch_next_object(struct staged *staged)
{
    const uintptr_t object = (uintptr_t)staged->bytes + staged->patched + HEADER_SIZE;
    const uint64_t header = header_of(object);
    const struct type *const type = types[type_index_in(header)];
    staged->patched += (uint32_t)small_size_in(header);
    if (type->scan == SCAN_FIELDS)
        scan_object(type, object, small_size_in(header), patch_slot, NULL);
}

/* If the storage fails, the block stays where it was staged. */
static void seal(struct staged staged)
{
    const struct stored old = staged.block->stored;
    struct stored stored = {0};
    if (staged.used > 0 &&
        (freezer_error || (freezer_error = store_bytes(staged.bytes, staged.used, &stored))))
        return;
    lock_acquire(&cold.lock);
    staged.block->stored = stored;
    lock_release(&cold.lock);
    release_stored(old);
    freezer.free_offsets[freezer.free_count++] = old.offset;
}

/* The newest block first, so that the stack is about as deep as the structure. */
void patch_staged(void)
{
    while (freezer.depth > 0) {
        struct staged *const top = &freezer.stack[freezer.depth - 1];
        if (freezer.depth > 1 && top[-1].patched == top[-1].used) {
            seal(top[-1]);
            top[-1] = *top;
            freezer.depth--;
            collect_young_if_due();
        } else if (top->patched < top->used) {
            patch_next_object(top);
        } else if (freezer.depth > 1) {
            patch_next_object(top - 1);
        } else {
            return;
        }
    }
}

void freezer_open(void)
{
    memset(&freezer, 0, sizeof freezer);
    freezer.segment = open_staging_segment(STAGED_BLOCKS * BLOCK_BYTES);
    freezer_error = freezer.segment ? 0 : ENOMEM;
    for (size_t block = STAGED_BLOCKS; block-- > 0;)
        freezer.free_offsets[freezer.free_count++] = (uint32_t)(block * BLOCK_BYTES);
}

void freezer_close(void)
{
    if (freezer.depth > 0)
        seal(freezer.stack[0]);
    close_staging_segment(freezer.segment);
    free_empty_segments();
}
