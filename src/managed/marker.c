#include "managed/marker.h"

#include "managed/lookup.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "managed/scan.h"

enum {
    PREFETCH_DEPTH = 16,
    TASKS_PER_ROUND = 1024, /* between looks at whether to stop, and at idle markers */
};

#define SLICE_SIZE (4 * KIB)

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
    if (word)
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

/* A large object counts as one byte on its page, which only says that it is there. */
ALWAYS_INLINE void add_to_page(const struct marker *self, _Atomic uint32_t *counter,
                               uint64_t header)
{
    const uint32_t bytes = (uint32_t)max_size(small_size_in(header), 1);
    if (self->is_contended)
        add_relaxed(counter, bytes);
    else
        store_relaxed(counter, load_relaxed(counter) + bytes);
}

ALWAYS_INLINE void mark(struct marker *self, uintptr_t object, uint64_t header)
{
    if (!bitmap_claim(space.marks, object, self->is_contended))
        return;
    const size_t size = object_size(object, header);
    const struct type *const type = types[type_index_in(header)];
    add_to_page(self, &page_of(object)->live_bytes, header);
    self->usage[type_index_in(header)].live += size;
    self->marked_bytes += size;
    if (unlikely(header & HEADER_PINNED))
        atomic_fetch_and(header_word(object), ~HEADER_PINNED);

    if (type->scan == SCAN_NOTHING)
        return;
    if (likely(type->scan == SCAN_FIELDS && small_size_in(header)))
        scan_object(type, object, size, add_slot, self);
    else
        scan_unusual(self, type, object, size);
}

ALWAYS_INLINE void mark_hot(struct marker *self, uintptr_t object, uint64_t header)
{
    if (!bitmap_claim(space.hot, object, self->is_contended))
        return;
    add_to_page(self, &page_of(object)->hot_bytes, header);
    self->usage[type_index_in(header)].hot += object_size(object, header);
}

/* Most slots are left as they are: only the program's own loads make a slot good. */
ALWAYS_INLINE void perform(struct marker *self, struct mark_task task)
{
    const uintptr_t address = address_in(task.word);
    if (is_newborn(page_of(address)))
        return;
    const size_t age = epochs_since(task.word);
    const bool is_hot =
        self->records_hotness && age <= phase.hot_epochs && !(task.word & COLOUR_OF_COLLECTOR);

    uint64_t header;
    const uintptr_t object = current_copy(address, &header);
    if (unlikely(object != address || age > OLDEST_EPOCH) && task.slot)
        atomic_compare_exchange_strong(slot_of(task.slot), &task.word,
                                       object | phase.good | COLOUR_OF_COLLECTOR);
    mark(self, object, header);
    if (is_hot)
        mark_hot(self, object, header);
}

/* Each task waits in a ring while its object's header is fetched. Returns whether work is left. */
static bool work_one_round(struct marker *self)
{
    struct mark_task ring[PREFETCH_DEPTH];
    size_t taken = 0;
    size_t done = 0;
    for (;;) {
        while (taken - done < PREFETCH_DEPTH && taken < TASKS_PER_ROUND &&
               (mark_stack_has_task(&self->stack) ||
                (taken == done && mark_stack_find_work(&self->stack)))) {
            const struct mark_task task = mark_stack_pop(&self->stack);
            __builtin_prefetch(header_word(address_in(task.word)));
            __builtin_prefetch(bitmap_word(space.marks, address_in(task.word)));
            ring[taken++ % PREFETCH_DEPTH] = task;
        }
        if (taken == done)
            return taken == TASKS_PER_ROUND;
        const struct mark_task task = ring[done++ % PREFETCH_DEPTH];
        if (likely(task.word))
            perform(self, task);
        else
            scan_slice(self, (uintptr_t)task.slot);
    }
}

bool marker_drain(struct marker *self, bool (*must_stop)(void))
{
    bool has_work = true;
    do {
        has_work = work_one_round(self);
        add_relaxed(&marking_progress, self->marked_bytes);
        self->total_marked_bytes += self->marked_bytes;
        self->marked_bytes = 0;
        mark_stack_share(&self->stack);
    } while (has_work && !must_stop());
    mark_stack_release(&self->stack);
    return !has_work;
}
