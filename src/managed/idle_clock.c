#include "managed/idle_clock.h"

#include "base/settings.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/statistics.h"
#include "os/process.h"
#include "policy/idleness.h"

enum {
    HISTORY = 64, /* of markings, which is the most that hot_windows can be */
    CHECKPOINTS = 64,
};

/* A slot of an earlier epoch has not been used since that time. */
struct checkpoint {
    struct moment time;
    uint64_t epoch;
};

static uint64_t marking_epochs[HISTORY]; /* by cycle */

/* Some of those, far enough apart to reach back. */
static struct checkpoint checkpoints[CHECKPOINTS];
static size_t checkpoint_count;

static struct reheat_window window;

struct duration idle_threshold(void)
{
    return longer_of(window.threshold, settings.cold_after);
}

bool adapt_idle_threshold(struct moment now)
{
    const struct cold_traffic traffic = {
        .heap_bytes = old_bytes(),
        .frozen_bytes = space.frozen_bytes,
        .ever_frozen_bytes = counters.ever_frozen_bytes,
        .reheated_bytes = counters.reheated_bytes,
    };
    const bool is_flood = observe_reheats(&window, traffic, settings.cold_after, now);
    store_relaxed(&counters.idle_threshold_ns, (uint64_t)window.threshold.ns);
    return is_flood;
}

void note_marking_epoch(void)
{
    marking_epochs[phase.cycle % HISTORY] = phase.epochs;
    const struct checkpoint now = {clock_now(), phase.epochs};
    const struct moment latest = checkpoints[(checkpoint_count - 1) % CHECKPOINTS].time;
    if (time_between(latest, now.time).ns >= idle_threshold().ns / (CHECKPOINTS / 2))
        checkpoints[checkpoint_count++ % CHECKPOINTS] = now;
}

uint64_t epoch_of_cycle(size_t cycle)
{
    return marking_epochs[cycle % HISTORY];
}

uint64_t first_recent_epoch(struct moment now)
{
    for (size_t back = 1; back <= min_size(checkpoint_count, CHECKPOINTS); back++) {
        const struct checkpoint checkpoint = checkpoints[(checkpoint_count - back) % CHECKPOINTS];
        if (has_come(moment_after(checkpoint.time, idle_threshold()), now))
            return checkpoint.epoch;
    }
    return 0;
}
