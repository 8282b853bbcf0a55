#include "policy/following.h"

enum {
    WINDOW_TRACES = 8,
    WINDOW_SAMPLES = 1024,
    MOST_FAILURES = 5,
};

#define LONG_WAIT milliseconds(30000)

static const double noticeable = 0.02;
static const double worth_following = 0.03;
static const double settled = 0.1;
static const double marked_difference = 0.25;
static const double worthwhile_gain = 0.2; /* of the strays */

bool follower_is_busy(const struct follower *follower, struct moment now)
{
    return follower->is_following &&
           !has_come(moment_after(follower->began, milliseconds(10000)), now);
}

/* The waits are multiples of the time that the attempt took, as for locality cycles. */
static void judge(struct follower *follower, double remote, struct moment now)
{
    const int64_t took = time_between(follower->began, now).ns;
    const bool gained = remote < follower->remote_goal;
    follower->is_following = false;
    follower->remote_after = remote;
    follower->failures = gained ? 0 : (unsigned)min_size(follower->failures + 1, MOST_FAILURES);
    follower->rested = moment_after(now, (struct duration){took});
    follower->retry = moment_after(now, (struct duration){took << 2 * follower->failures});
    follower->long_shot =
        moment_after(follower->retry, (struct duration){LONG_WAIT.ns << follower->failures});
}

static double remote_share(struct use_share use)
{
    return (double)use.remote / (double)max_size(use.samples, 1);
}

/* Sorting has left the placed objects as remote as they are, because they are shared. Loose ones
 * that are hardly more so are probably new objects of the same kind. */
static struct moment earliest_attempt(const struct follower *follower, struct use_counts window)
{
    if (remote_share(window.loose) < remote_share(window.placed) + marked_difference)
        return follower->long_shot;
    const bool is_new_phase = remote_share(window.all) > follower->remote_after + marked_difference;
    return is_new_phase ? follower->rested : follower->retry;
}

static bool observe_window(struct follower *follower, struct use_counts window, struct moment now)
{
    const double samples = (double)window.all.samples;
    const double remote = remote_share(window.all);
    const double stray = (double)window.loose.remote / samples;
    if (follower->is_following) {
        if ((double)window.stale < settled * samples || !follower_is_busy(follower, now))
            judge(follower, remote, now);
        return false;
    }
    follower->sees_remote_use = remote >= noticeable;
    if (stray < worth_following || !has_come(earliest_attempt(follower, window), now))
        return false;
    follower->is_following = true;
    follower->began = now;
    follower->remote_goal = remote - stray * worthwhile_gain;
    return true;
}

static void add_share(struct use_share *sum, struct use_share part)
{
    sum->samples += part.samples;
    sum->remote += part.remote;
}

bool follower_observe(struct follower *follower, struct use_counts trace, struct moment now)
{
    struct use_counts *const window = &follower->window;
    window->traces += trace.traces;
    window->stale += trace.stale;
    add_share(&window->all, trace.all);
    add_share(&window->loose, trace.loose);
    add_share(&window->placed, trace.placed);
    if (window->traces < WINDOW_TRACES || window->all.samples < WINDOW_SAMPLES)
        return false;
    const struct use_counts full = *window;
    *window = (struct use_counts){0};
    return observe_window(follower, full, now);
}
