#include "policy/freezing.h"

static struct duration longer(int64_t a_ns, int64_t b_ns)
{
    return longer_of((struct duration){a_ns}, (struct duration){b_ns});
}

/* Moving the hot objects away must not cost much more than the cold ones save. */
bool is_worth_freezing(struct page_weight page, size_t page_size, double cold_as_dead)
{
    const double weight = (double)page.hot_bytes + (double)page.cold_bytes * (1 - cold_as_dead);
    return page.cold_bytes > page.hot_bytes / 4 && weight < 0.75 * (double)page_size;
}

size_t freezing_batch(size_t old_bytes, size_t room)
{
    return clamp_size(room, 4 * MIB, max_size(128 * MIB, old_bytes / 4));
}

/* Data that was built over some time turns idle over as long, so the first few misses mean little.
 */
struct duration freezing_interval(struct duration idle_threshold, struct duration marking,
                                  unsigned futile)
{
    if (futile < 4)
        return longer(longer(idle_threshold.ns / 4, marking.ns * 10).ns, milliseconds(100).ns);
    return longer(longer(idle_threshold.ns, marking.ns * 200).ns, milliseconds(2000).ns);
}

/* A cold cycle takes 1% of the time; or up to 10% once reheats have left much behind, for their
 * forwardings keep the copies alive. Before the first, a byte is taken to cost a nanosecond. */
struct duration cold_cycle_interval(struct cold_history history)
{
    const int64_t length = history.length.ns ? history.length.ns : (int64_t)history.frozen_bytes;
    const bool is_stale = history.reheated_bytes > max_size(history.frozen_bytes / 8, 4 * MIB);
    return is_stale ? longer(length * 10, milliseconds(500).ns)
                    : longer(length * 100, milliseconds(4000).ns);
}
