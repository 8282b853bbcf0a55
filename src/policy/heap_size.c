#include "policy/heap_size.h"

/* The rest is for the side tables, malloc, stacks and code. */
size_t default_max_heap(size_t usable_memory)
{
    return usable_memory / 4 * 3;
}

/* A large heap grows by less than half between cycles, and a small one doubles, or triples if it is
 * being marked much of the time. While nearly all that is allocated survives, collecting is mostly
 * wasted, and a small one may grow further. */
static size_t wanted_headroom(struct cycle_outcome outcome)
{
    const bool is_growing =
        excess(outcome.live, outcome.live_before) > outcome.allocated_between / 4 * 3;
    const size_t least = outcome.is_mostly_young ? 8 * MIB : 32 * MIB;
    const size_t usual =
        max_size(clamp_size(outcome.live * (outcome.is_busy ? 2 : 1), least, 128 * MIB),
                 outcome.live / 20 * 9);
    return is_growing ? max_size(usual, min_size(outcome.live * 3, excess(256 * MIB, outcome.live)))
                      : usual;
}

struct allocation_budget budget_after(struct cycle_outcome outcome, size_t max_heap)
{
    const size_t room = excess(max_heap - max_heap / 16, outcome.live);
    const size_t headroom = max_size(min_size(wanted_headroom(outcome), room), MIB / 2);
    const size_t runway = clamp_size(outcome.allocated_during * 3 / 2, headroom / 4, headroom / 2);
    return (struct allocation_budget){headroom - runway, headroom};
}

/* Steps stay short even when a thread is far ahead. */
struct duration pacing_delay(double used, double done)
{
    const double ahead = used - 0.25 - 0.75 * (done < 1 ? done : 1);
    if (ahead <= 0)
        return (struct duration){0};
    if (ahead < 0.25)
        return (struct duration){(int64_t)(50e3 + ahead * 3.8e6)};
    return milliseconds(ahead < 1 ? 1 : ahead < 8 ? (int64_t)ahead + 1 : 8);
}

/* Two threads are what the delays were made for. */
struct duration delay_among(struct duration delay, size_t threads)
{
    return (struct duration){delay.ns * (int64_t)max_size(threads / 2, 1)};
}

size_t expected_peak(struct recent_peak *peak, size_t bytes, struct moment now)
{
    const bool is_close = !has_come(moment_after(peak->latest_cycle, milliseconds(500)), now);
    peak->latest_cycle = now;
    if (bytes >= peak->bytes || has_come(moment_after(peak->reached, milliseconds(1000)), now))
        *peak = (struct recent_peak){bytes, now, now};
    return is_close ? peak->bytes : 0;
}

/* From 2% of the time down to 0.5%. */
struct duration census_interval(struct duration cost, unsigned futile)
{
    const int64_t least = milliseconds(2000).ns;
    return (struct duration){(cost.ns * 50 > least ? cost.ns * 50 : least) << min_size(futile, 2)};
}

size_t collector_threads(size_t processors, size_t live_bytes, bool waiting)
{
    return clamp_size(waiting ? processors : processors / 2, 1,
                      clamp_size(live_bytes / (8 * MIB), 1, 16));
}
