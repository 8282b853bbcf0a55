#include "managed/lanes.h"

#include "managed/eden.h"
#include "managed/lookup.h"
#include "managed/page_pool.h"
#include "managed/phase.h"

#include <string.h>

/* Zeroed this much at a time, a buffer is still in the cache when it is filled. */
#define BUFFER_SIZE (16 * KIB)

#define LARGEST_FOR_WIDE_GAPS (8 * KIB)

static struct hh_buffer_ *buffer_of(struct mutator *mutator, enum lane_kind kind)
{
    return kind == LANE_SMALL ? mutator->inline_buffer : &mutator->other_buffers[kind - 1];
}

static _Atomic size_t logged_bytes;
static _Atomic size_t skipped_bytes;

size_t bytes_logged_as_new(void)
{
    return load_relaxed(&logged_bytes);
}

size_t bytes_of_gaps_skipped(void)
{
    return load_relaxed(&skipped_bytes);
}

static bool is_on_old_page(const struct lane *lane)
{
    return lane->page && !is_newborn(lane->page);
}

/* Goes by the headers, not the cursor: the inline path writes the header first. */
static void log_new_objects(struct mutator *mutator, struct lane *lane)
{
    if (!load_relaxed(&phase.is_marking) || !is_on_old_page(lane))
        return;
    const uintptr_t first = lane->unlogged;
    for (uint64_t header; lane->unlogged < lane->buffer_end && (header = header_of(lane->unlogged));
         lane->unlogged += small_size_in(header))
        packet_add(&mark_work, &mutator->log,
                   (struct mark_task){.word = lane->unlogged | phase.good | COLOUR_OF_COLLECTOR});
    add_relaxed(&logged_bytes, lane->unlogged - first);
}

void lanes_log_new_objects(struct mutator *mutator)
{
    for (enum lane_kind kind = 0; kind < LANE_COUNT; kind++)
        log_new_objects(mutator, &mutator->lanes[kind]);
}

static void release(struct mutator *mutator, enum lane_kind kind)
{
    const struct lane *const lane = &mutator->lanes[kind];
    if (lane->page && !is_young(page_start(lane->page)))
        add_relaxed(&skipped_bytes, lane->skipped_bytes);
    mutator->lanes[kind] = (struct lane){0};
    *buffer_of(mutator, kind) = (struct hh_buffer_){0};
}

void lanes_release(struct mutator *mutator)
{
    lanes_log_new_objects(mutator);
    for (enum lane_kind kind = 0; kind < LANE_COUNT; kind++)
        release(mutator, kind);
}

void lanes_start_marking(struct mutator *mutator)
{
    for (enum lane_kind kind = 0; kind < LANE_COUNT; kind++)
        mutator->lanes[kind].unlogged = buffer_of(mutator, kind)->next;
}

/* All before `unlogged` is in the marks now. What the buffer may yet get is a run of its own. */
static void hold_page(struct lane *lane)
{
    lane->is_spent = true;
    lane->page->held_in = phase.cycle;
    bitmap_clear_page(space.runs, lane->page);
    if (lane->unlogged >= lane->buffer_end)
        return;
    bitmap_add(space.runs, lane->unlogged);
    /* The survivor that would have ended the run may just have died. */
    if (lane->buffer_end % PAGE_BYTES != 0 && !bitmap_has(space.starts, lane->buffer_end))
        store_relaxed(header_word(lane->buffer_end), 0);
}

void lanes_end_marking(struct mutator *mutator)
{
    for (struct lane *lane = mutator->lanes; lane < mutator->lanes + LANE_COUNT; lane++)
        if (is_on_old_page(lane))
            hold_page(lane);
}

void lanes_flag_pages(bool is_set)
{
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        for (struct lane *lane = mutator->lanes; lane < mutator->lanes + LANE_COUNT; lane++)
            if (lane->page)
                lane->page->is_in_lane = is_set;
}

void lanes_restart_young_runs(void)
{
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));) {
        for (enum lane_kind kind = 0; kind < LANE_COUNT; kind++) {
            const uintptr_t next = buffer_of(mutator, kind)->next;
            if (next < mutator->lanes[kind].buffer_end && is_young(next))
                bitmap_add(space.runs, next);
        }
    }
}

/* A marker that looks a raw pointer up adds starts of runs too. */
static void start_run(uintptr_t object)
{
    bitmap_claim(space.runs, object, load_relaxed(&phase.is_marking));
}

/* Young pages are always whole. A medium object would skip the narrow gaps that small ones can use,
 * so it tries those last. */
static bool take_page(enum lane_kind kind, bool prefers_gaps, struct taken_room *taken)
{
    const struct node home = current_home();
    const enum gap_kind any_gaps = kind == LANE_CONSERVATIVE ? CONSERVATIVE_GAPS : NARROW_GAPS;
    const uint8_t age = kind != LANE_CONSERVATIVE && eden_is_open() ? AGE_EDEN : AGE_OLD;
    bool is_zero = false;
    struct page *refill = NULL;
    if (prefers_gaps && !age)
        refill = take_refillable_page(kind == LANE_MEDIUM ? WIDE_GAPS : any_gaps, home);
    struct page *page = refill;
    if (!page)
        page = kind == LANE_CONSERVATIVE ? take_conservative_page(home, &is_zero)
                                         : take_movable_page(age, FOR_NEW_OBJECTS, home, &is_zero);
    if (!page && !(page = refill = take_refillable_page(any_gaps, ANY_NODE)))
        return false;
    if (refill)
        taken->old += page->gap_bytes;
    else
        *(age ? &taken->young : &taken->old) += PAGE_BYTES;
    const uintptr_t first = buffer_of(&this_mutator, kind)->next = first_object_of(page);
    this_mutator.lanes[kind] = (struct lane){
        .page = page,
        .home = home,
        .is_zero = is_zero,
        .is_refill = refill,
        .buffer_end = first,
        .gap_end = refill ? next_survivor(page, first) : page_start(page + 1),
    };
    return true;
}

/* Medium objects skip much of a page's gaps. Counting those as allocated would double the cycles,
 * so they come off the price of the next page. */
static bool change_page(enum lane_kind kind, bool prefers_gaps, struct taken_room *taken)
{
    struct lane *const lane = &this_mutator.lanes[kind];
    const size_t unused = kind == LANE_MEDIUM && lane->is_refill ? lane->skipped_bytes : 0;
    lane->skipped_bytes -= unused;
    release(&this_mutator, kind);
    const bool has_page = take_page(kind, prefers_gaps, taken);
    const size_t refund = min_size(unused, taken->old);
    taken->old -= refund;
    if (unused > refund)
        add_relaxed(&skipped_bytes, unused - refund);
    return has_page;
}

static bool should_try_gaps(enum lane_kind kind, size_t size, size_t pages_tried)
{
    return pages_tried < PAGES_PER_GAP_SEARCH &&
           (kind != LANE_MEDIUM || size <= LARGEST_FOR_WIDE_GAPS);
}

/* Moves on until the current gap has room, or returns false at the end of the page. */
static bool find_gap(struct lane *lane, struct hh_buffer_ *buffer, size_t size)
{
    while (buffer->next + size > lane->gap_end) {
        lane->skipped_bytes += excess(lane->gap_end, buffer->next);
        const struct range gap = gap_after(lane->gap_end);
        if (!gap.start)
            return false;
        buffer->next = lane->buffer_end = gap.start;
        lane->gap_end = gap.end;
    }
    return true;
}

/* The zeros reach the header after the buffer, to end its run, unless that is a survivor's. */
static void open_buffer(struct lane *lane, struct hh_buffer_ *buffer, size_t size)
{
    const uintptr_t end = min_size(buffer->next + max_size(size, BUFFER_SIZE), lane->gap_end);
    const uintptr_t zero_from = lane->buffer_end - HEADER_SIZE;
    const uintptr_t zero_to = end < lane->gap_end ? end : end - HEADER_SIZE;
    if (!lane->is_zero && zero_to > zero_from)
        memset((void *)zero_from, 0, zero_to - zero_from);
    atomic_thread_fence(memory_order_release); /* for a marker that finds the run: see known_bits */
    start_run(buffer->next);
    lane->unlogged = buffer->next;
    buffer->limit = lane->buffer_end = end;
}

uintptr_t lane_allocate(enum lane_kind kind, size_t size, uint64_t header, struct taken_room *taken)
{
    struct lane *const lane = &this_mutator.lanes[kind];
    struct hh_buffer_ *const buffer = buffer_of(&this_mutator, kind);
    if (buffer->next + size > buffer->limit) {
        log_new_objects(&this_mutator, lane);
        lane->is_spent |= !same_node(lane->home, current_home());
        for (size_t tried = 0; !lane->page || lane->is_spent || !find_gap(lane, buffer, size);)
            if (!change_page(kind, should_try_gaps(kind, size, tried++), taken))
                return 0;
        open_buffer(lane, buffer, size);
    }
    const uintptr_t object = buffer->next;
    store_relaxed(header_word(object), header);
    buffer->next = object + size;
    /* Raw pointers to these are looked up all the time. */
    if (kind == LANE_CONSERVATIVE)
        start_run(object);
    return object;
}
