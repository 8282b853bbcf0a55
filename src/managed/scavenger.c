#include "managed/scavenger.h"

#include "managed/lookup.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/remembered.h"

ALWAYS_INLINE void add_slot(hh_ref *slot, void *scavenger)
{
    struct scavenger *const self = scavenger;
    const uintptr_t word = slot->bits;
    if (!refers_to_young(word))
        return;
    prefetch_for_write(header_word(address_in(word)));
    mark_stack_push(&self->stack, (struct mark_task){.slot = slot, .word = word});
}

void scavenger_add_slot(hh_ref *slot, void *scavenger)
{
    add_slot(slot, scavenger);
}

/* The last slot goes on the stack first, so that the copies come in the order of the slots. */
static NOINLINE void scan_survivor(struct scavenger *self, uintptr_t object, uint64_t header)
{
    const struct type *const type = types[type_index_in(header)];
    if (type == &refs_type)
        for (size_t i = small_size_in(header) / sizeof(hh_ref) - 1; i-- > 0;)
            add_slot((hh_ref *)object + i, self);
    else if (type->scan == SCAN_FIELDS)
        scan_object(type, object, small_size_in(header), add_slot, self);
}

/* For an object whose header has just been pinned. */
static NOINLINE void keep_in_place(struct scavenger *self, uintptr_t object, uint64_t header)
{
    bitmap_claim(space.pinned, object, self->is_contended);
    __atomic_store_n(&page_of(object)->has_pinned, true, __ATOMIC_RELAXED);
    self->tally.survived[age_at(object)] += small_size_in(header);
    scan_survivor(self, object, header);
}

void scavenger_add_raw_pointer(uintptr_t address, void *scavenger)
{
    const uintptr_t object = is_young(address) ? object_holding(address) : 0;
    if (!object || header_of(object) & HEADER_PINNED)
        return;
    store_relaxed(header_word(object), header_of(object) | HEADER_PINNED);
    keep_in_place(scavenger, object, header_of(object));
}

/* Moves on through the gaps of the page until one has room. */
static bool find_gap(struct copy_buffer *buffer, size_t size)
{
    while (!has_room_for(buffer, size)) {
        const struct range gap = gap_after(buffer->limit);
        if (!gap.start)
            return false;
        *buffer = (struct copy_buffer){gap.start, gap.end};
    }
    return true;
}

/* A gap would need marks and counts of its own during marking, where a new page needs neither. */
static bool find_old_gap(struct scavenger *self, struct node node, size_t size)
{
    struct copy_buffer *const buffer = &self->destinations[node.index].buffers[AGE_OLD];
    const bool may_take_pages = !phase.is_marking && size <= LARGEST_FOR_GAPS;
    for (size_t tried = 0; !find_gap(buffer, size); tried++) {
        const struct page *const page = may_take_pages && tried < PAGES_PER_GAP_SEARCH
                                            ? take_refillable_page(NARROW_GAPS, node)
                                            : NULL;
        if (!page)
            return false;
        self->tally.old_room += page->gap_bytes;
        buffer->next = first_object_of(page);
        buffer->limit = next_survivor(page, buffer->next);
    }
    return true;
}

static NOINLINE void refill(struct scavenger *self, struct node node, uint8_t age, size_t size)
{
    if (age == AGE_OLD && find_old_gap(self, node, size))
        return;
    bool is_zero;
    const struct page *const page = take_movable_page(age, FOR_COPIES, node, &is_zero);
    self->destinations[node.index].buffers[age] =
        page ? buffer_over(page) : (struct copy_buffer){0};
    if (page && age == AGE_OLD)
        self->tally.old_room += PAGE_BYTES;
}

ALWAYS_INLINE uintptr_t survive(struct scavenger *self, struct shape *shape, uintptr_t object,
                                bool is_contended, bool counts_nodes)
{
    const uint64_t header = header_of(object);
    if (header & (HEADER_FORWARDED | HEADER_PINNED))
        return header & HEADER_FORWARDED ? header - HEADER_FORWARDED : object;

    take_shape(shape, object, header);
    const size_t size = shape->size;
    const uint8_t age = age_at(object);
    const uint8_t new_age = age < self->tenuring_age ? (uint8_t)(age + 1) : AGE_OLD;
    const struct node node = counts_nodes ? self->stack.root : (struct node){0};
    struct copy_buffer *const buffer = &self->destinations[node.index].buffers[new_age];
    if (!has_room_for(buffer, size))
        refill(self, node, new_age, size);
    const struct fate fate = copy_or_pin(object, header, size, buffer, is_contended);
    if (unlikely(!fate.is_own))
        return fate.address;
    if (unlikely(fate.address == object)) {
        keep_in_place(self, object, header);
        return object;
    }
    if (phase.is_marking)
        bitmap_add(space.marks, fate.address);
    if (counts_nodes)
        count_traced(&self->traced, &self->stack, object);
    self->tally.survived[age] += size;
    self->tally.promoted += new_age == AGE_OLD ? size : 0;
    if (likely(shape->slots))
        for (uint64_t slots = shape->slots; slots;)
            add_slot((hh_ref *)fate.address + take_highest_bit(&slots), self);
    else if (shape->type->scan == SCAN_FIELDS)
        scan_survivor(self, fate.address, header);
    return fate.address;
}

/* The colour is kept: it tells of the slot's use, and a young object has no corpse to heal from. */
ALWAYS_INLINE void update(hh_ref *slot, uintptr_t word, uintptr_t object)
{
    slot->bits = (word & ~LARGEST_ADDRESS) | object;
    if (stays_young(age_at(object)) &&
        !(range_holds(space.addresses, (uintptr_t)slot) && stays_young(age_at((uintptr_t)slot))))
        remember(slot);
}

void scavenger_update(hh_ref *slot, uintptr_t word, uintptr_t object)
{
    update(slot, word, object);
}

ALWAYS_INLINE bool work(struct scavenger *self, size_t count, bool is_contended, bool counts_nodes)
{
    struct shape shape = NO_SHAPE;
    for (; count > 0; count--) {
        if (!mark_stack_has_task(&self->stack) && !mark_stack_find_work(&self->stack))
            return false;
        const struct mark_task task = mark_stack_pop(&self->stack);
        /* What was allocated together is reached together, newest first as a rule. */
        prefetch_for_write((char *)address_in(task.word) - 8 * CACHE_LINE);
        update(task.slot, task.word,
               survive(self, &shape, address_in(task.word), is_contended, counts_nodes));
    }
    return true;
}

static NOINLINE bool work_among_nodes(struct scavenger *self, size_t count)
{
    return work(self, count, self->is_contended, true);
}

bool scavenger_work(struct scavenger *self, size_t count)
{
    if (has_nodes())
        return work_among_nodes(self, count);
    return self->is_contended ? work(self, count, true, false) : work(self, count, false, false);
}
