#include "managed/marking.h"

#include "base/settings.h"
#include "managed/cold_collector.h"
#include "managed/cold_tables.h"
#include "managed/eden.h"
#include "managed/handles.h"
#include "managed/lanes.h"
#include "managed/lookup.h"
#include "managed/marker.h"
#include "managed/page_pool.h"
#include "managed/raw_pointers.h"
#include "managed/relocate.h"
#include "managed/remembered.h"
#include "managed/schemes.h"
#include "os/process.h"
#include "os/vm.h"

#include <string.h>

enum {
    HANDLES_PER_ROUND = 32768
};

static struct marker markers[WORKER_LIMIT];
static size_t marker_count; /* that have their usage tables */

/* Root words, copied in the pause and looked up after it. */
static struct packet *root_words;

/* Not yet in the queue. A handle that is made later holds what the program held. */
static struct range handles_left;

static struct moment deadline; /* of the pause that ends marking, or zero */

static bool has_markers(size_t count)
{
    for (; marker_count < count; marker_count++)
        if (!(markers[marker_count].usage = vm_map(sizeof heap_usage.by_type, 0)))
            return false;
    return true;
}

static void clear_page(struct page *page)
{
    bitmap_clear_page(space.marks, page);
    if (load_relaxed(&page->hot_bytes))
        bitmap_clear_page(space.hot, page);
    if (page->has_pinned)
        bitmap_clear_page(space.pinned, page);
    store_relaxed(&page->live_bytes, 0);
    store_relaxed(&page->hot_bytes, 0);
    page->has_pinned = false;
}

bool marking_prepare(void)
{
    for (struct page *page = space.pages; page < end_of_pages(); page++)
        clear_page(page);
    for (struct marker *marker = markers; marker < markers + marker_count; marker++)
        memset(marker->usage, 0, type_count() * sizeof(struct type_usage));
    heap_usage.has_hotness = settings.hotness != KNOB_OFF;
    store_relaxed(&marking_progress, 0);
    return has_markers(1);
}

static void keep_root_word(uintptr_t address, void *context)
{
    (void)context;
    if (!root_words || root_words->count == PACKET_TASKS) {
        struct packet *const packet = packet_new(&mark_work);
        if (!packet)
            return;
        packet->next = root_words;
        root_words = packet;
    }
    root_words->tasks[root_words->count++].word = address;
}

static void collect_logs(void)
{
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));) {
        packet_submit(&mark_work, mutator->log);
        mutator->log = NULL;
    }
}

void marking_start(const struct stopped_world *world, struct marking_order order)
{
    collect_logs(); /* of a marking that was abandoned */
    mark_queue_reset(&mark_work);
    relocation_close();
    forget_copies();
    forget_rooted_objects();
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        lanes_start_marking(mutator);

    phase_start_marking(world, order, has_conservative_pages());
    if (order.traces_cold)
        cold_cycle_start();
    visit_root_pointers(world, keep_root_word, NULL);
    handles_left = used_handle_addresses(STRONG);
}

static struct marker *ready_marker(struct seat seat, bool is_contended)
{
    struct marker *const marker = &markers[seat.worker];
    marker->stack = (struct mark_stack){.queue = &mark_work, .seat = seat, .root = ANY_NODE};
    marker->is_contended = is_contended;
    marker->hot_epochs = heap_usage.has_hotness ? phase.hot_epochs + 1 : 0;
    return marker;
}

static void add_roots(struct marker *marker)
{
    while (root_words) {
        struct packet *const packet = root_words;
        root_words = packet->next;
        while (packet->count > 0)
            marker_add_raw_pointer(packet->tasks[--packet->count].word, marker);
        packet_submit(&mark_work, packet);
    }
    if (!phase.traces_cold)
        visit_links(marker_add_slot, marker);
}

static void add_some_handles(struct marker *marker)
{
    const size_t entry_size = sizeof(struct hh_handle_entry_);
    const size_t count = settings.stress
                             ? range_length(used_handle_addresses(STRONG)) / entry_size / 4 + 1
                             : HANDLES_PER_ROUND;
    const uintptr_t start = handles_left.start;
    handles_left.start = min_size(start + count * entry_size, handles_left.end);
    visit_handles_in(STRONG, (struct range){start, handles_left.start}, marker_add_slot, marker);
}

/* The program's logs, which may never run dry, are on the list of ANY_NODE. */
static bool have_markers_left_work(void)
{
    return mark_queue_has_work(&mark_work,
                               (struct node_set){ALL_NODES.bits & ~only_node(ANY_NODE).bits});
}

/* Handles wait for the work before them, so that the queue stays short however many there are. */
static void feed_queue(void)
{
    static uint32_t cycle_with_roots;
    const bool is_first = cycle_with_roots != phase.cycle;
    if (!is_first && (range_length(handles_left) == 0 || have_markers_left_work()))
        return;
    cycle_with_roots = phase.cycle;
    struct marker *const marker = ready_marker(lone_seat(), false);
    if (is_first)
        add_roots(marker);
    add_some_handles(marker);
    deal_marking_roots(&marker->stack);
    mark_stack_release(&marker->stack);
}

/* For a lone marker. Cold storage comes last, when most of what each block is needed for is known.
 * Returns whether all is done. */
static bool drain_heap_and_cold(struct marker *marker, bool (*must_stop)(void))
{
    while (marker_drain(marker, must_stop)) {
        if (!cold_has_unscanned())
            return true;
        if (must_stop())
            break;
        cold_scan_block(marker_add_slot, marker);
    }
    return false;
}

/* A marker leaves once all of its crew are idle at the same moment. Work that appears later is
 * found by the pause that ends marking. */
static void mark_with_others(struct seat seat, void *context)
{
    const struct team *const team = context;
    struct marker *const marker = ready_marker(seat, team->size > 1);
    marker->total_marked_bytes = 0;
    do
        marker_drain(marker, eden_is_due);
    while (await_work_unless(eden_is_due(), &mark_work, seat.crew));
    if (seat.worker > 0)
        add_relaxed(&counters.marked_by_helpers, marker->total_marked_bytes);
}

bool mark_concurrently(size_t threads)
{
    feed_queue();
    threads = workers_available(threads);
    if (!has_markers(threads))
        threads = marker_count;
    size_t loads[MAX_NODES];
    for (struct node node = {0}; node.index < MAX_NODES; node.index++)
        loads[node.index] = heap_bytes_on(node);
    struct team team;
    form_collector_team(&team, threads, loads);
    team_run(&team, mark_with_others, &team);
    return range_length(handles_left) == 0 &&
           drain_heap_and_cold(ready_marker(lone_seat(), false), eden_is_due);
}

static void rescan_if_marked(uintptr_t object, uint64_t header, void *context)
{
    struct marker *const marker = context;
    marker->source = types[type_index_in(header)];
    if (marker->source->scan == SCAN_EVERY_WORD &&
        (is_newborn(page_of(object)) || bitmap_has(space.marks, object)))
        visit_pointers_in(range_at((void *)object, object_size(object, header) - HEADER_SIZE),
                          marker_add_raw_pointer, marker);
    marker->source = NULL;
}

/* The program may have moved a raw pointer out of an object before that was scanned. */
static void rescan_raw_pointers(const struct stopped_world *world, struct marker *marker)
{
    visit_root_pointers(world, marker_add_raw_pointer, marker);
    for (const struct page *page = space.pages; (page = next_conservative_page(page)); page++)
        visit_objects(page, rescan_if_marked, marker);
}

static bool is_out_of_time(void)
{
    return deadline.ns && has_come(deadline, clock_now());
}

bool marking_try_to_end(const struct stopped_world *world, struct duration budget)
{
    struct marker *const marker = ready_marker(lone_seat(), false);
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        lanes_log_new_objects(mutator);
    collect_logs();
    if (phase.logs_stores)
        rescan_raw_pointers(world, marker);
    deadline = budget.ns ? moment_after(clock_now(), budget) : (struct moment){0};
    if (!drain_heap_and_cold(marker, is_out_of_time) || mark_queue_is_spoiled(&mark_work))
        return false;

    /* Only through a raw pointer can the program have stored into an object that is not marked. */
    if (phase.logs_stores)
        remembered_keep_marked();
    phase_end_marking();
    withdraw_refills(PAGE_MOVABLE);
    withdraw_refills(PAGE_CONSERVATIVE);
    const struct bitmap old_starts = space.starts;
    space.starts = space.marks;
    space.marks = old_starts;
    for (struct mutator *mutator = NULL; (mutator = next_mutator(mutator));)
        lanes_end_marking(mutator);
    return true;
}

/* Under the cold lock, so that no reheat sets a mark after the maps have been cleared again. */
void marking_abandon(void)
{
    lock_acquire(&cold.lock);
    phase.is_marking = false;
    lock_release(&cold.lock);
    divert_stores(false);
}

void marking_publish_usage(void)
{
    struct type_usage total = {0};
    for (size_t index = 0; index < type_count(); index++) {
        struct type_usage sum = {0};
        for (const struct marker *marker = markers; marker < markers + marker_count; marker++)
            add_type_usage(&sum, marker->usage[index]);
        heap_usage.by_type[index] = sum;
        add_type_usage(&total, sum);
    }
    heap_usage.total = total;
    mark_queue_shrink(&mark_work);
}
