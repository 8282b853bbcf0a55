#include "managed/young.h"

#include "managed/eden.h"
#include "managed/mark_work.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/pause.h"
#include "managed/phase.h"
#include "managed/raw_pointers.h"
#include "managed/remembered.h"
#include "managed/scavenger.h"
#include "managed/schemes.h"
#include "managed/statistics.h"
#include "managed/verify.h"
#include "managed/young_pages.h"
#include "os/process.h"

enum {
    TASKS_PER_ROUND = 256 /* between looks at the clock and at idle workers */
};

static struct mark_queue queue = MARK_QUEUE_INITIALIZER;
static struct scavenger scavengers[WORKER_LIMIT];

struct collection {
    struct young_plan plan;
    struct moment deadline;
    size_t remembered; /* slots so far */
    _Atomic bool is_cut_short;
    struct young_outcome outcome;
};

void forget_promotion_buffers(void)
{
    for (struct scavenger *self = scavengers; self < scavengers + WORKER_LIMIT; self++)
        for (size_t node = 0; node < space.home_count; node++)
            self->destinations[node].buffers[AGE_OLD] = (struct copy_buffer){0};
}

static void count_as_old(size_t promoted_bytes, size_t room)
{
    add_relaxed(&counters.promoted_bytes, promoted_bytes);
    pacer_count(room);
}

void tenure_all(void)
{
    const size_t bytes = tenure_young_pages(NULL);
    count_as_old(bytes, bytes);
    eden_was_emptied();
}

static void prepare(struct scavenger *self, struct young_plan plan)
{
    self->stack = (struct mark_stack){.queue = &queue};
    self->is_contended = plan.threads > 1;
    self->tenuring_age = plan.tenuring_age;
    self->tally = (struct scavenged){0};
    for (struct destination *to = self->destinations; to < self->destinations + space.home_count;
         to++)
        *to = (struct destination){.buffers[AGE_OLD] = to->buffers[AGE_OLD]};
}

static bool must_stop(struct collection *collection)
{
    if (has_come(collection->deadline, clock_now()))
        collection->is_cut_short = true;
    return collection->is_cut_short;
}

static void scavenge_with_others(struct seat seat, void *context)
{
    struct collection *const collection = context;
    struct scavenger *const self = &scavengers[seat.worker];
    self->stack.seat = seat;
    do {
        while (scavenger_work(self, collection->plan.is_hasty ? 2 : TASKS_PER_ROUND) &&
               !must_stop(collection))
            mark_stack_share(&self->stack);
        mark_stack_release(&self->stack);
    } while (await_work_unless(collection->is_cut_short, &queue, seat.crew));
    publish_traced(&self->traced, &self->stack.steals);
}

static void scavenge(struct collection *collection, const struct page *pages)
{
    size_t loads[MAX_NODES] = {0};
    for (const struct page *page = pages; has_nodes() && page; page = page->next)
        loads[page->node.index]++;
    struct team team;
    deal_young_roots(&scavengers[0].stack);
    form_collector_team(&team, collection->plan.threads, loads);
    team_run(&team, scavenge_with_others, collection);
}

/* Reading a remembered slot misses the cache as a rule, so this too can run out of time. */
static void add_remembered_slot(hh_ref *slot, void *context)
{
    struct collection *const collection = context;
    if (++collection->remembered % TASKS_PER_ROUND == 0)
        must_stop(collection);
    if (!collection->is_cut_short)
        scavenger_add_slot(slot, scavengers);
}

static void sweep_weak_slot(hh_ref *slot, void *context)
{
    (void)context;
    const uintptr_t word = slot->bits;
    if (!refers_to_young(word))
        return;
    const uint64_t header = header_of(address_in(word));
    if (header & HEADER_FORWARDED)
        scavenger_update(slot, word, header - HEADER_FORWARDED);
    else if (header & HEADER_PINNED)
        scavenger_update(slot, word, address_in(word));
    else
        clear_weak_slot(slot, word);
}

static void add_up(struct collection *collection)
{
    struct young_outcome *const outcome = &collection->outcome;
    for (size_t worker = 0; worker < collection->plan.threads; worker++) {
        const struct scavenged *const tally = &scavengers[worker].tally;
        size_t survived = 0;
        for (size_t age = AGE_EDEN; age <= OLDEST_AGE; age++)
            survived += tally->survived[age];
        outcome->survived += survived;
        outcome->survived_again += survived - tally->survived[AGE_EDEN];
        outcome->promoted += tally->promoted;
        count_as_old(tally->promoted, tally->old_room);
        add_relaxed(&counters.survived_bytes, survived);
        add_relaxed(&counters.copied_by_helpers, worker > 0 ? survived : 0);
    }
}

/* What has not been copied yet stays where it is, and all of it is old from now on. Some slots
 * still lead to corpses, as after a relocation, and loads heal them in the same way. */
static void cut_short(const struct stopped_world *world, struct page *pages)
{
    mark_queue_reset(&queue);
    const size_t bytes = tenure_young_pages(pages);
    count_as_old(bytes, bytes);
    phase_leave_corpses(world);
    counters.young_cut_short++;
}

static void collect_in_pause(const struct stopped_world *world, void *context)
{
    struct collection *const collection = context;
    verify_note_held(world);
    struct page *const pages = unlist_young_pages();
    for (size_t worker = 0; worker < collection->plan.threads; worker++)
        prepare(&scavengers[worker], collection->plan);
    visit_root_pointers(world, scavenger_add_raw_pointer, scavengers);
    visit_conservative_pointers(scavenger_add_raw_pointer, scavengers);

    const struct moment start = clock_now();
    collection->deadline = moment_after(start, collection->plan.time_limit);
    remembered_drain(STRONG, add_remembered_slot, collection);
    scavenge(collection, pages);
    collection->outcome.copying = time_between(start, clock_now());
    collection->outcome.is_cut_short = collection->is_cut_short || mark_queue_is_spoiled(&queue);

    if (collection->outcome.is_cut_short) {
        cut_short(world, pages);
    } else {
        remembered_drain(WEAK, sweep_weak_slot, NULL);
        count_as_old(0, retire_young_pages(pages));
    }
    add_up(collection);
    collection->outcome.allocated = eden_was_emptied();
    verify_held_stayed();
}

void collect_young(void)
{
    struct collection collection = {.plan = eden_plan()};
    collection.plan.threads = workers_available(collection.plan.threads);
    const struct pause_result result = pause_once(collect_in_pause, &collection);
    if (result.happened) {
        counters.tenuring_age = collection.plan.tenuring_age;
        counters.young_collections++;
        counters.young_during_cycles += pacer_is_in_cycle();
        collection.outcome.pause = result.length;
    }
    eden_adapt(result.happened ? &collection.outcome : NULL);
}

bool collect_young_if_due(void)
{
    const bool is_due = eden_is_due() || (settings.stress && eden_is_open());
    if (is_due)
        collect_young();
    return is_due;
}
