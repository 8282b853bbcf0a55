#include "managed/cold_collector.h"

#include "base/settings.h"
#include "managed/cold_image.h"
#include "managed/cold_sweep.h"

enum {
    BLOCKS_PER_UNMAPPING = 256
};

static struct cold_reader reader;

/* A queue, so that the objects of a block gather before it is unpacked. Under the cold lock. */
static _Atomic uint32_t first_unscanned;
static uint32_t last_unscanned;

bool cold_collector_prepare(void)
{
    return reader_start(&reader);
}

void cold_cycle_start(void)
{
    cold.cycle++;
    first_unscanned = 0;
}

bool cold_has_unscanned(void)
{
    return phase.traces_cold && first_unscanned != 0;
}

static void enqueue(struct cold_block *block)
{
    const uint32_t number = (uint32_t)(block - cold.blocks);
    block->next_unscanned = 0;
    if (first_unscanned)
        cold.blocks[last_unscanned].next_unscanned = number;
    else
        first_unscanned = number;
    last_unscanned = number;
}

/* Under the lock. Returns the object's forwarding if it has one. A block that is being scanned
 * needs no place in the queue. */
static struct cold_link *mark(uintptr_t frozen, const struct cold_block *being_scanned)
{
    if (!is_present(frozen))
        return forwarding_of(frozen);
    struct cold_block *const block = block_of(frozen);
    if (block->marked_in != cold.cycle)
        block->marks = block->unscanned = 0;
    block->marked_in = cold.cycle;
    const uint64_t newly_marked = bit(index_in_block(frozen)) & ~block->marks;
    block->marks |= newly_marked;
    if (newly_marked && block->has_slots) {
        if (!block->unscanned && block != being_scanned)
            enqueue(block);
        block->unscanned |= newly_marked;
    }
    return NULL;
}

uintptr_t cold_reach(struct mark_task task)
{
    lock_acquire(&cold.lock);
    struct cold_link *const forwarding = mark(address_in(task.word), NULL);
    const uintptr_t word = forwarding ? load_acquire(slot_of(&forwarding->ref)) : 0;
    lock_release(&cold.lock);
    if (word && task.slot)
        atomic_compare_exchange_strong(slot_of(task.slot), &task.word, word);
    return word;
}

struct scan {
    const struct cold_block *block;
    slot_visitor *visit_link;
    void *context;
};

/* A frozen object's slots cannot be healed, so the forwardings that they lead to are kept. */
static void follow(uintptr_t word, void *context)
{
    const struct scan *const scan = context;
    struct cold_link *link = link_named_by(word);
    lock_acquire(&cold.lock);
    if (!link)
        link = mark(address_in(word), scan->block);
    const bool is_new = link && link->seen_in != cold.cycle;
    if (is_new)
        link->seen_in = cold.cycle;
    lock_release(&cold.lock);
    if (is_new)
        scan->visit_link(&link->ref, scan->context);
}

static uint64_t take_unscanned(struct cold_block *block)
{
    lock_acquire(&cold.lock);
    const uint64_t objects = block->unscanned;
    block->unscanned = 0;
    lock_release(&cold.lock);
    return objects;
}

/* No other marker runs meanwhile. */
bool cold_scan_block(slot_visitor *visit_link, void *context)
{
    static size_t scanned;
    if (!cold_has_unscanned())
        return false;
    struct cold_block *const block = &cold.blocks[first_unscanned];
    first_unscanned = block->next_unscanned;
    for (uint64_t objects; (objects = take_unscanned(block));) {
        for (; objects; objects &= objects - 1) {
            const struct cold_image image =
                image_of(frozen_reference(block, lowest_bit(objects)), &reader);
            image_visit_slots(&image, follow, &(struct scan){block, visit_link, context});
        }
    }
    if (++scanned % BLOCKS_PER_UNMAPPING == 0)
        unmap_read_pages();
    return true;
}

uintptr_t cold_survivor(uintptr_t object)
{
    uint64_t header;
    lock_acquire(&cold.lock);
    while (is_frozen(object) && !is_present(object))
        object = current_copy(address_in(peek(forwarding_of(object)->ref.bits)), &header);
    if (is_frozen(object) && !(marks_of(block_of(object)) & bit(index_in_block(object))))
        object = 0;
    lock_release(&cold.lock);
    return object;
}

/* The paper has it off. Here the point of cold storage is to need less memory. */
static double least_useful_share(void)
{
    if (settings.cold_compaction == KNOB_OFF)
        return 0;
    return settings.cold_compaction == KNOB_ON || settings.stress ? 0.9 : 0.6;
}

void cold_sweep(void)
{
    sweep_cold_tables(&reader);
}

void cold_compact(void)
{
    compact_cold_storage(&reader, least_useful_share());
}
