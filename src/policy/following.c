#include "policy/following.h"

enum {
    LEAST_PATIENCE = 16,
    MOST_RESTLESSNESS = 7,
    CALM_PATIENCES = 16, /* without a departure, before the patience halves */
    WINDOW_TRACES = 4,
    WINDOW_SAMPLES = 256,
    MOST_FAILURES = 5,
};

static const double noticeable = 0.02;
static const double worth_following = 0.03;
static const double settled = 0.1;
static const double worthwhile_gain = 0.15;

static uint16_t one_more(uint16_t count)
{
    return (uint16_t)min_size(count + 1U, UINT16_MAX);
}

void tenancy_settle(struct tenancy *tenancy, size_t patience)
{
    const struct sighting seen = tenancy->latest;
    if (!seen.by_home && !seen.by_others)
        return;
    tenancy->latest = (struct sighting){0};
    tenancy->home_only = seen.by_others ? 0 : one_more(tenancy->home_only);
    tenancy->others_only = seen.by_home ? 0 : one_more(tenancy->others_only);
    if (seen.by_others)
        tenancy->visits = one_more(tenancy->visits);
    if (tenancy->home_only >= patience) {
        tenancy->was_private = true;
        tenancy->visits = 0;
    }
}

bool is_abandoned(const struct tenancy *tenancy, size_t patience)
{
    return tenancy->others_only >= patience;
}

bool is_up_for_sorting(const struct tenancy *tenancy, size_t patience)
{
    return is_abandoned(tenancy, patience) || (tenancy->was_private && tenancy->visits >= patience);
}

size_t follower_patience(const struct follower *follower)
{
    return (size_t)LEAST_PATIENCE << follower->restlessness;
}

/* Departures within one patience of each other are one event. */
void follower_note_departure(struct follower *follower)
{
    if (follower->restlessness > 0 && follower->calm_traces < follower_patience(follower))
        return;
    follower->restlessness = (unsigned)min_size(follower->restlessness + 1, MOST_RESTLESSNESS);
    follower->calm_traces = 0;
}

static void calm_down(struct follower *follower)
{
    if (++follower->calm_traces < CALM_PATIENCES * follower_patience(follower) ||
        follower->restlessness == 0)
        return;
    follower->restlessness--;
    follower->calm_traces = follower_patience(follower);
}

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
    calm_down(follower);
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
