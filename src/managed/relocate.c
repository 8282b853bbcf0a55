#include "managed/relocate.h"

#include "base/settings.h"
#include "managed/collector.h"
#include "managed/eden.h"
#include "managed/lookup.h"
#include "managed/page_pool.h"
#include "managed/page_work.h"
#include "managed/raw_pointers.h"
#include "managed/reheat.h"
#include "managed/remembered.h"
#include "managed/site_sampler.h"
#include "managed/statistics.h"
#include "managed/verify.h"
#include "os/vm.h"
#include "trace/workers.h"

#include <string.h>

static uint32_t prepared;
static _Atomic ptrdiff_t allowance_left;
static _Atomic size_t copied_bytes;

struct evacuator {
    _Alignas(CACHE_LINE) struct copy_buffer hot[MAX_NODES];
    struct copy_buffer cold[MAX_NODES];
    struct copy_buffer placed[MAX_NODES]; /* for hot objects that may not leave their node */
    uint16_t cohorts[MAX_NODES];          /* of those */
    size_t hot_bytes;
    size_t cold_bytes;
};

static struct evacuator evacuators[WORKER_LIMIT];

size_t bytes_of_copies(void)
{
    return load_relaxed(&copied_bytes);
}

void forget_copies(void)
{
    store_relaxed(&copied_bytes, 0);
}

static void count_own_moves(struct mutator *mutator)
{
    add_relaxed(&counters.moved_by_mutators, mutator->bytes_moved + mutator->transient_bytes_moved);
    add_relaxed(&counters.moved_as_transient, mutator->transient_bytes_moved);
    add_relaxed(&counters.followed_bytes, mutator->bytes_followed);
    mutator->bytes_moved = mutator->transient_bytes_moved = mutator->bytes_followed = 0;
}

/* Returns the new page, or NULL. */
static NOINLINE struct page *refill(struct copy_buffer *buffer, enum page_use use, struct node node,
                                    uintptr_t object)
{
    bool is_zero;
    struct page *const page =
        load_relaxed(&allowance_left) > 0 ? take_movable_page(AGE_OLD, use, node, &is_zero) : NULL;
    if (!page)
        return NULL;
    sub_relaxed(&allowance_left, (ptrdiff_t)PAGE_BYTES);
    add_relaxed(&copied_bytes, PAGE_BYTES);
    *buffer = buffer_over(page);
    if (has_nodes() && this_mutator.is_listed)
        cohort_enrol(&this_mutator.cohort, current_user(), page, page_of(object));
    count_own_moves(&this_mutator);
    if (needs_warm_pages())
        collector_wake();
    return page;
}

/* Returns the object's lasting address for this relocation: a copy, or itself if it is pinned or
 * there is no room. Adds the size to `moved_bytes` if this call's copy won. */
ALWAYS_INLINE uintptr_t relocate(uintptr_t object, uint64_t header, struct copy_buffer *buffer,
                                 struct node node, size_t *moved_bytes)
{
    const size_t size = small_size_in(header);
    if (!has_room_for(buffer, size))
        refill(buffer, FOR_COPIES, node, object);
    const struct fate fate = copy_or_pin(object, header, size, buffer, true);
    if (likely(fate.is_own && fate.address != object)) {
        *moved_bytes += size;
        remembered_follow(object, size, fate.address);
    }
    return fate.address;
}

/* Without memory for more, one buffer serves all nodes. */
ALWAYS_INLINE struct copy_buffer *copies_on(struct node node)
{
    struct copy_buffer *const by_node = this_mutator.copies_by_node;
    return by_node ? &by_node[node.index] : &this_mutator.copies;
}

static NOINLINE uintptr_t relocate_by_site(uintptr_t object, uint64_t header, struct node home)
{
    struct mutator *const self = &this_mutator;
    const size_t size = small_size_in(header);
    struct load_site *const site = find_load_site(self->load_site);
    struct site_sample *const sample = site ? sample_claim(site, size) : NULL;
    if (sample) {
        const uintptr_t copy = relocate(object, header, &sample->buffer, home, &self->bytes_moved);
        sample_give_back(sample, copy);
        return copy;
    }
    if (site && is_filtered(site)) {
        if (!has_room_for(&self->transient_copies, size))
            refill(&self->transient_copies, FOR_TRANSIENT_COPIES, home, object);
        if (has_room_for(&self->transient_copies, size))
            return relocate(object, header, &self->transient_copies, home,
                            &self->transient_bytes_moved);
    }
    return relocate(object, header, copies_on(home), home, &self->bytes_moved);
}

ALWAYS_INLINE uintptr_t relocate_to_home(uintptr_t object, uint64_t header,
                                         struct copy_buffer *buffer, struct node home)
{
    if (unlikely(load_relaxed(&steering)))
        return relocate_by_site(object, header, home);
    return relocate(object, header, buffer, home, &this_mutator.bytes_moved);
}

static NOINLINE uintptr_t relocate_among_nodes(uintptr_t object, uint64_t header)
{
    struct mutator *const self = &this_mutator;
    const struct node home = current_home();
    const struct node node = node_at(object);
    if (!self->copies_by_node)
        self->copies_by_node = vm_map(vm_page_size(), 0);
    if (!same_node(node, home) && !may_leave_node(page_of(object)))
        return relocate(object, header, copies_on(node), node, &self->bytes_moved);
    const uintptr_t copy = relocate_to_home(object, header, copies_on(home), home);
    if (!is_frozen(copy) && !same_node(node, home) && same_node(node_at(copy), home))
        self->bytes_followed += small_size_in(header);
    return copy;
}

/* Each slow path ends in a locked instruction, so the misses of the program's next loads would come
 * one after the other. Fetching what the first few words point to overlaps them again. */
uintptr_t relocate_on_load(uintptr_t object, uint64_t header)
{
    /* A large object is a candidate only for freezing, and using it settles that. */
    if (unlikely(small_size_in(header) == 0))
        return copy_or_pin(object, header, GRANULE, &(struct copy_buffer){0}, true).address;
    const uintptr_t end = object + min_size(small_size_in(header) - HEADER_SIZE, CACHE_LINE);
    for (const uintptr_t *word = (void *)object; word < (uintptr_t *)end; word++)
        if (range_holds(space.addresses, address_in(peek(*word))))
            __builtin_prefetch(header_word(address_in(peek(*word))));
    this_mutator.bytes_until_tally -= (ptrdiff_t)small_size_in(header);
    return has_nodes() ? relocate_among_nodes(object, header)
                       : relocate_to_home(object, header, &this_mutator.copies, (struct node){0});
}

uintptr_t settle_frozen(uintptr_t object)
{
    while (is_frozen(object)) {
        object = reheat(object);
        if (!is_frozen(object))
            object = settle_in_heap(object);
    }
    return object;
}

static void relocation_leave(struct mutator *mutator)
{
    if (mutator->copies_by_node)
        memset(mutator->copies_by_node, 0, space.home_count * sizeof *mutator->copies_by_node);
    mutator->copies = mutator->transient_copies = (struct copy_buffer){0};
    mutator->cohort = 0;
    count_own_moves(mutator);
}

void relocation_retire(void)
{
    relocation_leave(&this_mutator);
    if (this_mutator.copies_by_node)
        vm_unmap(range_at(this_mutator.copies_by_node, vm_page_size()));
    this_mutator.copies_by_node = NULL;
}

void relocation_close(void)
{
    phase.relocation = 0;
    sampler_abandon();
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        relocation_leave(mutator);
    memset(evacuators, 0, sizeof evacuators);
}

/* Skips 0, and the parity of the open relocation. */
uint32_t relocation_prepare(void)
{
    do
        prepared++;
    while (prepared == 0 || (phase.relocation && prepared % 2 == phase.relocation % 2));
    return prepared;
}

static void pin(uintptr_t address, void *context)
{
    (void)context;
    const bool may_move =
        is_candidate(page_of(address)) || page_kind(page_of(address)) == PAGE_LARGE_REST;
    const uintptr_t object = may_move ? object_holding(address) : 0;
    if (object && is_candidate(page_of(object)))
        store_relaxed(header_word(object), header_of(object) | HEADER_PINNED);
}

void relocation_open(const struct stopped_world *world, size_t allowance)
{
    relocation_close();
    phase.relocation = prepared;
    phase.relocations_since_marking++;
    store_relaxed(&allowance_left, (ptrdiff_t)allowance);

    /* The program holds new objects without a barrier, so their pages cannot be candidates. */
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        for (struct lane *lane = mutator->lanes; lane < mutator->lanes + LANE_COUNT; lane++)
            if (lane->page)
                lane->page->candidate_in[prepared % 2] = 0;
    visit_root_pointers(world, pin, NULL);
    visit_conservative_pointers(pin, NULL);
    flip_colour(world);
    verify_note_held(world);
}

/* On a page with no cohort, shared objects would be sorted again. */
static struct copy_buffer *room_among_placed(struct evacuator *self, uintptr_t object, size_t size)
{
    const struct user nobody = {USER_THREADS, node_at(object)};
    struct copy_buffer *const buffer = &self->placed[nobody.node.index];
    struct page *const page =
        has_room_for(buffer, size) ? NULL : refill(buffer, FOR_COPIES, nobody.node, object);
    if (page)
        cohort_enrol(&self->cohorts[nobody.node.index], nobody, page, page_of(object));
    return buffer;
}

static void evacuate_object(uintptr_t object, uint64_t header, void *context)
{
    struct evacuator *const self = context;
    const bool separates = settings.hotness != KNOB_OFF && settings.cold_page != KNOB_OFF;
    const struct node node = node_at(object);
    if (header & HEADER_PINNED)
        return;
    if (separates && !bitmap_has(space.hot, object))
        relocate(object, header, &self->cold[node.index], node, &self->cold_bytes);
    else if (has_nodes() && !may_leave_node(page_of(object)))
        relocate(object, header, room_among_placed(self, object, small_size_in(header)), node,
                 &self->hot_bytes);
    else
        relocate(object, header, &self->hot[node.index], node, &self->hot_bytes);
}

static void evacuate_page(struct page *page, size_t worker)
{
    struct evacuator *const self = &evacuators[worker];
    if (page_kind(page) != PAGE_MOVABLE || !page->must_empty)
        return;
    if (is_candidate(page))
        visit_objects(page, evacuate_object, self);
    page->must_empty = false;
    add_relaxed(&counters.moved_by_collector, self->hot_bytes + self->cold_bytes);
    add_relaxed(&counters.moved_to_cold_pages, self->cold_bytes);
    self->hot_bytes = self->cold_bytes = 0;
}

bool evacuate_from(size_t *next_page, size_t threads)
{
    return work_on_pages_from(next_page, threads, evacuate_page, eden_is_due);
}
