#include "managed/marker.h"

#include "managed/cold_collector.h"
#include "managed/lookup.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "managed/scan.h"

enum {
    PREFETCH_DEPTH = 16,
    TASKS_PER_ROUND = 1024, /* between looks at whether to stop, and at idle markers */
};

#define SLICE_SIZE (4 * KIB)
#define NEARBY ((size_t)48)

_Atomic size_t marking_progress;
struct mark_queue mark_work = MARK_QUEUE_INITIALIZER;

void mark_work_across_fork(enum fork_stage stage)
{
    lock_across_fork(&mark_work.lock, stage);
}

ALWAYS_INLINE void push(struct marker *self, struct mark_task task)
{
    mark_stack_push(&self->stack, task);
}

/* The acquire pairs with the release of the store, which publishes the object's header. */
ALWAYS_INLINE void add_slot(hh_ref *slot, void *marker)
{
    const uintptr_t word = load_acquire(slot_of(slot));
    if (word && (likely(!is_frozen(word)) || phase.traces_cold))
        push(marker, (struct mark_task){.slot = slot, .word = word});
}

void marker_add_slot(hh_ref *slot, void *marker)
{
    add_slot(slot, marker);
}

static void count_pin(struct marker *self, struct page *page, uintptr_t object)
{
    if (page_kind(page) != PAGE_MOVABLE || !bitmap_claim(space.pinned, object, self->is_contended))
        return;
    const uint64_t header = header_of(object);
    page->has_pinned = true;
    self->usage[type_index_in(header)].pinned += small_size_in(header);
    if (self->source)
        self->usage[self->source->index].pins += small_size_in(header);
}

/* What a thread holds is in use. Nothing tells whether what a conservative object holds is. */
void marker_add_raw_pointer(uintptr_t address, void *marker)
{
    struct marker *const self = marker;
    struct page *const page = page_of(address);
    const uintptr_t object =
        page_kind(page) == PAGE_FREE || is_newborn(page) ? 0 : object_holding(address);
    if (!object)
        return;
    count_pin(self, page, object);
    if (!self->source)
        push(self, (struct mark_task){.word = object | phase.good});
    else if (!bitmap_has(space.marks, object))
        push(self, (struct mark_task){.word = object | phase.good | COLOUR_OF_COLLECTOR});
}

static void scan_range(struct marker *self, const struct type *type, struct range elements)
{
    if (type->scan == SCAN_FIELDS) {
        scan_elements(type, elements, add_slot, self);
        return;
    }
    self->source = type;
    visit_pointers_in(elements, marker_add_raw_pointer, self);
    self->source = NULL;
}

/* The rest of the object becomes a task again, which other markers can take. */
static NOINLINE void scan_slice(struct marker *self, uintptr_t from)
{
    const uintptr_t object = object_holding(from);
    const struct type *const type = types[type_index_in(header_of(object))];
    const uintptr_t end = elements_of(type, object, page_of(object)->large_size).end;
    const size_t stride = type->element.size;
    const uintptr_t to = min_size(from + max_size(SLICE_SIZE / stride, 1) * stride, end);
    if (to < end)
        push(self, (struct mark_task){.slot = (hh_ref *)to});
    scan_range(self, type, (struct range){from, to});
}

static NOINLINE void scan_unusual(struct marker *self, const struct type *type, uintptr_t object,
                                  size_t size)
{
    scan_layout(&type->head, object, add_slot, self);
    if (size > LARGEST_SMALL_OBJECT)
        scan_slice(self, object + type->head.size);
    else
        scan_range(self, type, elements_of(type, object, size));
}

/* What has been marked on one page in a row of tasks. Most rows are long, and the page's counters
 * are shared. */
struct page_tally {
    uintptr_t start; /* of the page */
    bool is_newborn;
    size_t live_bytes;
    size_t hot_bytes;
};

/* A large object only says that it is there. */
ALWAYS_INLINE void add_to_counter(_Atomic uint32_t *counter, size_t bytes, bool is_contended)
{
    const uint32_t counted = (uint32_t)min_size(bytes, PAGE_BYTES);
    if (is_contended && bytes > 0)
        add_relaxed(counter, counted);
    else if (bytes > 0)
        store_relaxed(counter, load_relaxed(counter) + counted);
}

ALWAYS_INLINE void close_tally(struct marker *self, const struct page_tally *tally,
                               bool is_contended)
{
    struct page *const page = page_of(tally->start);
    add_to_counter(&page->live_bytes, tally->live_bytes, is_contended);
    add_to_counter(&page->hot_bytes, tally->hot_bytes, is_contended);
    self->marked_bytes += tally->live_bytes;
}

ALWAYS_INLINE struct page_tally tally_for(uintptr_t address)
{
    return (struct page_tally){align_down(address, PAGE_BYTES), is_newborn(page_of(address)), 0, 0};
}

ALWAYS_INLINE void turn_to(struct marker *self, struct page_tally *tally, uintptr_t address,
                           bool is_contended)
{
    if (address - tally->start < PAGE_BYTES)
        return;
    close_tally(self, tally, is_contended);
    *tally = tally_for(address);
}

ALWAYS_INLINE void scan_marked(struct marker *self, uintptr_t object, uint64_t header,
                               const struct shape *shape)
{
    if (unlikely(header & HEADER_PINNED))
        atomic_fetch_and(header_word(object), ~HEADER_PINNED);
    if (likely(shape->slots))
        for (uint64_t slots = shape->slots; slots; slots &= slots - 1)
            add_slot((hh_ref *)object + lowest_bit(slots), self);
    else if (shape->type->scan != SCAN_NOTHING)
        scan_unusual(self, shape->type, object, shape->size);
}

static NOINLINE void reach_frozen(struct marker *self, struct mark_task task)
{
    const uintptr_t word = phase.traces_cold ? cold_reach(task) : 0;
    if (word)
        push(self, (struct mark_task){.slot = task.slot, .word = word});
}

/* Returns the new word. Its colour still tells when the slot was last used, unless that is so long
 * ago that the colour could come round. Only the program's own loads make a slot good. */
static NOINLINE uintptr_t renew(struct mark_task task)
{
    uint64_t header;
    const uintptr_t object = current_copy(address_in(task.word), &header);
    const bool is_ancient = is_frozen(object) || epochs_since(task.word) > OLDEST_EPOCH;
    const uintptr_t word =
        is_ancient ? unused_word(object) : object | (task.word & ~LARGEST_ADDRESS);
    if (task.slot)
        atomic_compare_exchange_strong(slot_of(task.slot), &task.word, word);
    return word;
}

ALWAYS_INLINE void perform(struct marker *self, struct page_tally *tally, struct shape *shape,
                           struct mark_task task, bool is_contended, bool counts_nodes)
{
    if (unlikely(is_frozen(task.word))) {
        reach_frozen(self, task);
        return;
    }
    uintptr_t object = address_in(task.word);
    turn_to(self, tally, object, is_contended);
    if (tally->is_newborn)
        return;
    const size_t age = epochs_since(task.word);
    uint64_t header = header_of(object);
    if (unlikely(header & HEADER_FORWARDED || age > OLDEST_EPOCH)) {
        const uintptr_t word = renew(task);
        if (is_frozen(word)) {
            reach_frozen(self, (struct mark_task){.slot = task.slot, .word = word});
            return;
        }
        object = address_in(word);
        header = header_of(object);
        turn_to(self, tally, object, is_contended);
    }

    take_shape(shape, object, header);
    const size_t size = shape->size;
    struct type_usage *const usage = &self->usage[type_index_in(header)];
    if (age < self->hot_epochs && !(task.word & COLOUR_OF_COLLECTOR) &&
        bitmap_claim(space.hot, object, is_contended)) {
        tally->hot_bytes += size;
        usage->hot += size;
    }
    if (bitmap_claim(space.marks, object, is_contended)) {
        tally->live_bytes += size;
        usage->live += size;
        if (counts_nodes)
            count_traced(&self->traced, &self->stack, object);
        scan_marked(self, object, header, shape);
    }
}

/* Each task waits in a ring while its object's header is fetched, unless that lies next to the
 * latest one. Returns whether work is left. */
ALWAYS_INLINE bool work_one_round(struct marker *self, bool is_contended, bool counts_nodes)
{
    struct page_tally tally = tally_for(space.addresses.start);
    struct shape shape = NO_SHAPE;
    struct mark_task ring[PREFETCH_DEPTH];
    size_t taken = 0;
    size_t done = 0;
    size_t left = TASKS_PER_ROUND;
    for (uintptr_t latest = 0;;) {
        struct mark_task task;
        if (left > 0 && (mark_stack_has_task(&self->stack) ||
                         (taken == done && mark_stack_find_work(&self->stack)))) {
            left--;
            task = mark_stack_pop(&self->stack);
            const uintptr_t address = address_in(task.word);
            if (address - latest + NEARBY <= 2 * NEARBY) {
                __builtin_prefetch((char *)address + (address - latest) * PREFETCH_DEPTH);
            } else {
                __builtin_prefetch(header_word(address));
                __builtin_prefetch(bitmap_word(space.marks, address));
                const struct mark_task newest = task;
                const bool is_full = taken - done == PREFETCH_DEPTH;
                if (is_full)
                    task = ring[done++ % PREFETCH_DEPTH];
                ring[taken++ % PREFETCH_DEPTH] = newest;
                if (!is_full)
                    continue;
            }
        } else if (taken > done) {
            task = ring[done++ % PREFETCH_DEPTH];
        } else {
            close_tally(self, &tally, is_contended);
            return left == 0;
        }
        latest = address_in(task.word);
        if (likely(task.word))
            perform(self, &tally, &shape, task, is_contended, counts_nodes);
        else
            scan_slice(self, (uintptr_t)task.slot);
    }
}

static NOINLINE bool work_among_nodes(struct marker *self)
{
    return work_one_round(self, self->is_contended, true);
}

static bool work(struct marker *self)
{
    if (has_nodes())
        return work_among_nodes(self);
    return self->is_contended ? work_one_round(self, true, false)
                              : work_one_round(self, false, false);
}

bool marker_drain(struct marker *self, bool (*must_stop)(void))
{
    bool has_work = true;
    do {
        has_work = work(self);
        add_relaxed(&marking_progress, self->marked_bytes);
        self->total_marked_bytes += self->marked_bytes;
        self->marked_bytes = 0;
        mark_stack_share(&self->stack);
        /* The program's logs would pile up. On several nodes, roots wait on the same list. */
        if (has_work && !has_nodes())
            mark_stack_turn_to_common_work(&self->stack);
    } while (has_work && !must_stop());
    mark_stack_release(&self->stack);
    publish_traced(&self->traced, &self->stack.steals);
    return !has_work;
}
