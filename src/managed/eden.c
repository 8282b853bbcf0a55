#include "managed/eden.h"

#include "base/settings.h"
#include "managed/collector.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/remembered.h"
#include "managed/statistics.h"
#include "os/affinity.h"
#include "os/event.h"
#include "os/process.h"
#include "policy/locality.h"

#define LONGEST_WAIT milliseconds(4)

static struct young_policy policy; /* the collector's; the atomics are what others need of it */
static struct moment latest_collection;
static _Atomic size_t chosen_size = SMALLEST_EDEN;
static _Atomic size_t opens_at = CACHE_SIZED_HEAP; /* a reading of counters.allocated_bytes */

static bool is_enabled;
static _Atomic size_t taken;
static _Atomic bool is_due;
static _Atomic bool is_overdue; /* a thread has waited in vain; counts only while one is due */
static _Atomic bool is_deferred;
static struct event emptied;

void eden_enable(void)
{
    is_enabled = true;
}

/* Worked out at each use, since the options may have changed. */
size_t eden_size(void)
{
    const size_t fixed = peek(settings.young_size);
    return min_size(fixed ? fixed : load_relaxed(&chosen_size),
                    largest_eden(excess(heap_limit(), old_bytes())));
}

bool eden_is_open(void)
{
    if (!is_enabled || settings.young == KNOB_OFF ||
        (load_relaxed(&is_overdue) && load_relaxed(&is_due)) || load_relaxed(&is_deferred) ||
        eden_size() < PAGE_BYTES)
        return false;
    /* Each collection that is cut short uses a colour, and a marking may take long. */
    if (epochs_since(phase.marking_colour) > OLDEST_EPOCH / 4)
        return false;
    if (settings.young == KNOB_ON)
        return true;
    if (settings.stress)
        return counters.cycles / 4 % 4 != 3;
    return load_relaxed(&counters.allocated_bytes) >= load_relaxed(&opens_at);
}

size_t eden_reserve(struct moment now)
{
    const bool is_idle = has_come(moment_after(latest_collection, milliseconds(1000)), now);
    return is_idle ? 0 : eden_size() / 2 * 3 + 2 * MIB;
}

/* Returns false if there is no collector to hear it. */
static bool request_collection(void)
{
    if (atomic_exchange(&is_due, true))
        return true;
    is_overdue = false;
    return collector_poke(true);
}

/* Threads go on a little past the size, which is about what it takes the collector to stop them. */
void eden_charge(size_t bytes)
{
    add_relaxed(&counters.allocated_bytes, bytes);
    add_relaxed(&counters.allocated_young_bytes, bytes);
    const uint32_t seen = event_count(&emptied);
    const size_t size = eden_size();
    const size_t total = add_relaxed(&taken, bytes) + bytes;
    if (total <= size) {
        collector_poke(false);
        return;
    }
    const bool is_heard = request_collection();
    if (is_heard && total <= size + size / 8 + PAGE_BYTES)
        return;
    const struct moment start = clock_now();
    const struct moment end = moment_after(start, is_heard ? LONGEST_WAIT : milliseconds(0));
    while (event_count(&emptied) == seen && !has_come(end, clock_now()))
        event_wait(&emptied, seen, time_between(clock_now(), end));
    add_relaxed(&counters.paced_ns, (uint64_t)time_between(start, clock_now()).ns);
    if (event_count(&emptied) == seen)
        is_overdue = true;
}

void eden_check_remembered(void)
{
    if (unlikely(remembered_count() > remembered_limit(settings.pause_target)) &&
        !load_relaxed(&is_due))
        request_collection();
}

bool eden_is_due(void)
{
    return load_relaxed(&is_due) && !load_relaxed(&is_deferred);
}

void eden_defer(bool deferred)
{
    is_deferred = deferred;
}

/* Under stress every path gets its share. */
struct young_plan eden_plan(void)
{
    struct young_plan plan = young_plan(&policy, settings.pause_target, usable_processors());
    if (settings.stress) {
        const size_t turn = counters.young_collections;
        plan.tenuring_age = (uint8_t)(turn / 8 % LONGEST_TENURING + 1);
        plan.threads = turn % 3 == 0 ? 2 : 1;
        plan.is_hasty = turn % 3 == 0 || turn % 11 == 10;
        plan.time_limit = milliseconds(turn % 11 == 10 ? 0 : 1000);
    }
    if (settings.gc_threads)
        plan.threads = settings.gc_threads;
    return plan;
}

size_t eden_was_emptied(void)
{
    is_due = is_overdue = false;
    event_signal(&emptied);
    return atomic_exchange(&taken, 0);
}

void eden_adapt(const struct young_outcome *outcome)
{
    const struct moment now = clock_now();
    const struct young_limits limits = {
        .pause_target = settings.pause_target,
        .old_bytes = old_bytes(),
        .interval = time_between(latest_collection, now),
    };
    latest_collection = now;
    const size_t stretch =
        outcome ? young_adapt(&policy, *outcome, limits) : young_give_up(&policy);
    if (!outcome)
        is_due = is_overdue = false;
    store_relaxed(&chosen_size, young_eden_size(&policy));
    if (stretch > 0)
        store_relaxed(&opens_at, counters.allocated_bytes + stretch);
}

void eden_try_again(void)
{
    if (load_relaxed(&counters.allocated_bytes) >= load_relaxed(&opens_at))
        return;
    policy = (struct young_policy){.largest = policy.largest};
    store_relaxed(&chosen_size, young_eden_size(&policy));
    store_relaxed(&opens_at, 0);
}
