#include "policy/temperature.h"

static const double phase_change = 0.25;
static const double history_weight = 0.6;

struct hot_share blend_window(struct hot_share estimate, struct hot_share window)
{
    if (window.pages <= 0)
        return estimate;
    const bool is_new_phase = __builtin_fabs(window.share - estimate.share) > phase_change;
    const double history = is_new_phase ? 0 : estimate.pages * history_weight;
    const double pages = history + window.pages;
    return (struct hot_share){(estimate.share * history + window.share * window.pages) / pages,
                              pages};
}

/* Not zero: a site's first blocks, and its neighbours', share pages with others. */
bool is_idle(struct hot_share estimate)
{
    return estimate.pages > 0 && estimate.share < 0.05;
}

bool is_dense(double share)
{
    return share >= 0.9;
}

/* Large groups matter more, but each needs enough probes for a verdict of its own. */
double probe_claim(size_t live_bytes)
{
    return __builtin_sqrt((double)live_bytes);
}
