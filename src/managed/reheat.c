#include "managed/reheat.h"

#include "base/fatal.h"
#include "managed/cold_image.h"
#include "managed/collector.h"
#include "managed/mutator.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/statistics.h"
#include "os/thread.h"

enum {
    MOST_TRIES = 1000
};

/* Both under the cold lock. */
static struct cold_reader reader;
static struct copy_buffer buffers[MAX_NODES];

static _Atomic bool takes_whole_blocks;

bool reheat_prepare(void)
{
    return reader_start(&reader);
}

void forget_reheat_buffer(void)
{
    for (size_t node = 0; node < space.home_count; node++)
        buffers[node] = (struct copy_buffer){0};
}

static const struct page *try_to_take(size_t size, struct node home)
{
    bool is_zero;
    return size > LARGEST_SMALL_OBJECT ? take_large_pages(size, false, FOR_REHEATS, home, &is_zero)
                                       : take_movable_page(AGE_OLD, FOR_REHEATS, home, &is_zero);
}

/* A load has no way to fail, so it waits for a shortage to pass. */
static const struct page *take_pages_for(size_t size, struct node home)
{
    const struct page *page;
    for (size_t tries = 0; !(page = try_to_take(size, home)); tries++) {
        if (tries == MOST_TRIES)
            fatal("no memory is left to bring a frozen object back");
        thread_nap(milliseconds(1));
    }
    pacer_count(size > LARGEST_SMALL_OBJECT ? size : PAGE_BYTES);
    if (needs_warm_pages())
        collector_wake();
    return page;
}

/* Its page is newborn if marking is under way, and no candidate. */
static uintptr_t room_for(size_t size)
{
    const struct node home = current_home();
    struct copy_buffer *const buffer = &buffers[home.index];
    if (size > LARGEST_SMALL_OBJECT)
        return first_object_of(take_pages_for(size, home));
    if (!has_room_for(buffer, size))
        *buffer = buffer_over(take_pages_for(size, home));
    const uintptr_t object = buffer->next;
    buffer->next += size;
    bitmap_add(space.starts, object);
    if (phase.is_marking)
        bitmap_add(space.marks, object);
    return object;
}

/* The marker scans no newborn object, so it is told of each slot. */
static void restore_slot(hh_ref *slot, void *context)
{
    (void)context;
    struct cold_link *const link = link_named_by(slot->bits);
    if (link)
        slot->bits = load_acquire(slot_of(&link->ref)); /* as any load */
    if (slot->bits && phase.is_marking)
        packet_add(&mark_work, &this_mutator.log,
                   (struct mark_task){.slot = slot, .word = slot->bits});
}

static uintptr_t bring_back(uintptr_t frozen)
{
    const struct cold_image image = image_of(frozen, &reader);
    const uintptr_t object = room_for(image.size);
    image_copy(&image, (char *)header_word(object));
    const struct type *const type = types[type_index_in(image.header)];
    if (type->scan == SCAN_FIELDS)
        scan_object(type, object, image.size, restore_slot, NULL);

    struct cold_block *const block = block_of(frozen);
    struct cold_link *const forwarding = link_new(object);
    forwarding->object = (uint8_t)index_in_block(frozen);
    forwarding->next = block->forwardings;
    block->forwardings = (uint32_t)(forwarding - cold.links);
    block->present &= ~bit(index_in_block(frozen));

    count_unfrozen(image.size);
    add_relaxed(&counters.reheated_bytes, image.size);
    return object;
}

void reheat_whole_blocks(bool is_wanted)
{
    store_relaxed(&takes_whole_blocks, is_wanted);
}

/* Until a cold cycle's sweep, what it has not marked may refer to what is gone. */
static void bring_back_neighbours(const struct cold_block *block)
{
    const bool may_have_dead = phase.traces_cold && !phase.is_marking;
    for (uint64_t rest = block->present & (may_have_dead ? marks_of(block) : UINT64_MAX); rest;
         rest &= rest - 1)
        bring_back(frozen_reference(block, lowest_bit(rest)));
}

uintptr_t reheat(uintptr_t frozen)
{
    lock_acquire(&cold.lock);
    const uintptr_t object = is_present(frozen)
                                 ? bring_back(frozen)
                                 : address_in(load_acquire(slot_of(&forwarding_of(frozen)->ref)));
    if (load_relaxed(&takes_whole_blocks) && heap_bytes() < heap_limit() / 4 * 3)
        bring_back_neighbours(block_of(frozen));
    lock_release(&cold.lock);
    return object;
}
