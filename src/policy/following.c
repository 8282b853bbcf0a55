#include "policy/following.h"

enum {
    WINDOW_TRACES = 4,
    WINDOW_SAMPLES = 256,
    MOST_FAILURES = 5,
};

static const double noticeable = 0.02;
static const double worth_following = 0.03;
static const double settled = 0.1;
static const double worthwhile_gain = 0.15;

bool follower_is_busy(const struct follower *follower, struct moment now)
{
    return follower->is_following &&
           !has_come(moment_after(follower->began, milliseconds(10000)), now);
}

/* The waits are multiples of the time that the attempt took, as for locality cycles. */
static void judge(struct follower *follower, double stray, struct moment now)
{
    const int64_t took = time_between(follower->began, now).ns;
    const bool gained = stray < follower->stray_before * (1 - worthwhile_gain);
    follower->is_following = false;
    follower->stray_after = stray;
    follower->failures = gained ? 0 : (unsigned)min_size(follower->failures + 1, MOST_FAILURES);
    follower->rested = moment_after(now, (struct duration){took});
    follower->retry = moment_after(now, (struct duration){took << 2 * follower->failures});
}

static bool observe_window(struct follower *follower, struct use_counts window, struct moment now)
{
    const double samples = (double)window.samples;
    const double stray = (double)window.stray / samples;
    if (follower->is_following) {
        if ((double)window.stale < settled * samples || !follower_is_busy(follower, now))
            judge(follower, stray, now);
        return false;
    }
    follower->sees_remote_use = (double)window.remote >= noticeable * samples;
    const bool is_new_phase = stray > follower->stray_after * 1.25 + 0.1;
    if (stray < worth_following ||
        !has_come(is_new_phase ? follower->rested : follower->retry, now))
        return false;
    follower->is_following = true;
    follower->began = now;
    follower->stray_before = stray;
    return true;
}

bool follower_observe(struct follower *follower, struct use_counts trace, struct moment now)
{
    struct use_counts *const window = &follower->window;
    window->traces += trace.traces;
    window->samples += trace.samples;
    window->remote += trace.remote;
    window->stray += trace.stray;
    window->stale += trace.stale;
    if (window->traces < WINDOW_TRACES || window->samples < WINDOW_SAMPLES)
        return false;
    const struct use_counts full = *window;
    *window = (struct use_counts){0};
    return observe_window(follower, full, now);
}
