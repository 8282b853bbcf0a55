#include "managed/handles.h"

#include "base/fatal.h"
#include "managed/barrier.h"
#include "managed/cold_collector.h"

/* A handle is its entry's address with a generation above it. A released entry's `owner` has the
 * next generation, and the next free entry's address with this bit, which no handle has. */
#define RELEASED ((uintptr_t)1)
#define GENERATION (LARGEST_ADDRESS + 1)

typedef struct hh_handle_entry_ entry;

struct weak_entry {
    entry common;
    struct finalizer finalizer;
};

struct table {
    struct range addresses;
    size_t entry_size;
    _Atomic uintptr_t used_end;
    entry *first_free;
};

static struct lock lock = LOCK_INITIALIZER(LOCK_HANDLES);
static struct table tables[] = {
    [STRONG] = {.entry_size = sizeof(entry)},
    [WEAK] = {.entry_size = sizeof(struct weak_entry)},
};
static entry *first_queued;

void handles_start(void)
{
    const size_t size = range_length(space.handle_tables) / COUNT_OF(tables);
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        tables[i].addresses = range_at((char *)space.handle_tables.start + i * size, size);
        store_relaxed(&tables[i].used_end, tables[i].addresses.start);
    }
}

static void push(entry **list, entry *released)
{
    const uintptr_t generation = (released->owner & ~LARGEST_ADDRESS) + GENERATION;
    __atomic_store_n(&released->owner, generation | (uintptr_t)*list | RELEASED, __ATOMIC_RELAXED);
    *list = released;
}

static entry *pop(entry **list)
{
    entry *const first = *list;
    if (first)
        *list = (entry *)(address_in(first->owner) - RELEASED);
    return first;
}

uintptr_t handle_create(enum strength strength, uintptr_t object, struct finalizer finalizer)
{
    struct table *const table = &tables[strength];
    lock_acquire(&lock);
    entry *made = pop(&table->first_free);
    if (!made && load_relaxed(&table->used_end) < table->addresses.end)
        made = (entry *)add_relaxed(&table->used_end, table->entry_size);
    if (made) {
        made->owner = (made->owner & ~LARGEST_ADDRESS) | (uintptr_t)made;
        if (strength == WEAK)
            ((struct weak_entry *)made)->finalizer = finalizer;
        store_release(slot_of(&made->ref), barrier_word(object)); /* as any store */
    }
    lock_release(&lock);
    return made ? made->owner : 0;
}

hh_ref *handle_slot(enum strength strength, uintptr_t handle)
{
    const struct table *const table = &tables[strength];
    entry *const named = (entry *)address_in(handle);
    if (!range_holds(used_handle_addresses(strength), (uintptr_t)named) ||
        (uintptr_t)named % table->entry_size)
        fatal_at("not a handle:", (void *)handle);
    if (peek(named->owner) != handle)
        fatal_at("use of a released handle", (void *)handle);
    return &named->ref;
}

void handle_release(enum strength strength, uintptr_t handle)
{
    lock_acquire(&lock);
    hh_ref *const slot = handle_slot(strength, handle);
    store_relaxed(slot_of(slot), 0);
    push(&tables[strength].first_free, (entry *)slot);
    lock_release(&lock);
}

/* Between the end of marking and the weak sweep: where the object is, or 0 if it has died. A good
 * slot has been used since marking started, perhaps for an object that is newer than the marks. */
static uintptr_t survivor_behind(uintptr_t word)
{
    uint64_t header;
    uintptr_t object = current_copy(address_in(word), &header);
    if (is_frozen(object) && phase.traces_cold)
        object = cold_survivor(object);
    if (!object || is_frozen(object) || is_good(word))
        return object;
    return is_newborn(page_of(object)) || bitmap_has(space.starts, object) ? object : 0;
}

/* The lock keeps the sweep from passing this slot and freeing its object's page meanwhile. */
uintptr_t weak_load(hh_ref *slot)
{
    if (!phase.weaks_unswept)
        return barrier_load(slot);
    lock_acquire(&lock);
    const uintptr_t word = load_acquire(slot_of(slot));
    const uintptr_t object =
        word && phase.weaks_unswept && !survivor_behind(word) ? 0 : heal(slot, word);
    lock_release(&lock);
    return object;
}

struct finalizer take_queued_finalizer(void)
{
    lock_acquire(&lock);
    entry *const queued = pop(&first_queued);
    const struct finalizer finalizer =
        queued ? ((struct weak_entry *)queued)->finalizer : (struct finalizer){0};
    if (queued)
        push(&tables[WEAK].first_free, queued);
    lock_release(&lock);
    return finalizer;
}

void visit_handles_in(enum strength strength, struct range entries, slot_visitor *visit,
                      void *context)
{
    for (uintptr_t at = entries.start; at < entries.end; at += tables[strength].entry_size)
        visit(&((entry *)at)->ref, context);
}

void visit_handles(enum strength strength, slot_visitor *visit, void *context)
{
    visit_handles_in(strength, used_handle_addresses(strength), visit, context);
}

struct range handle_addresses(enum strength strength)
{
    return tables[strength].addresses;
}

struct range used_handle_addresses(enum strength strength)
{
    return (struct range){tables[strength].addresses.start,
                          load_relaxed(&tables[strength].used_end)};
}

void clear_weak_slot(hh_ref *slot, uintptr_t word)
{
    lock_acquire(&lock);
    if (atomic_compare_exchange_strong(slot_of(slot), &word, 0) &&
        ((struct weak_entry *)slot)->finalizer.function)
        push(&first_queued, (entry *)slot);
    lock_release(&lock);
}

static void sweep_slot(hh_ref *slot, void *context)
{
    (void)context;
    uintptr_t word = load_acquire(slot_of(slot));
    if (!word || is_good(word))
        return;
    const uintptr_t object = survivor_behind(word);
    if (object)
        atomic_compare_exchange_strong(slot_of(slot), &word, unused_word(object));
    else
        clear_weak_slot(slot, word);
}

void sweep_weak_handles(void)
{
    visit_handles(WEAK, sweep_slot, NULL);
    lock_acquire(&lock);
    phase.weaks_unswept = false;
    lock_release(&lock);
}

void handles_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
