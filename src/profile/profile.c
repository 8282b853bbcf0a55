#include "profile/profile.h"

#include "base/notes.h"
#include "os/guard_hold.h"
#include "os/guarded_thread.h"
#include "os/process.h"
#include "os/survey.h"
#include "policy/migration.h"
#include "policy/schedule.h"
#include "profile/accesses.h"
#include "profile/following.h"
#include "profile/layout.h"
#include "profile/touches.h"
#include "profile/trails.h"
#include "sense/cold_tier.h"
#include "sense/sensor.h"
#include "sense/verdicts.h"
#include "trace/stopped_world.h"
#include "trace/turn.h"
#include "trace/world.h"

#include <errno.h>

/* Threads come and go, and make all sorts of calls: only this many failures in a row are news. */
enum {
    TOLERATED_MISSES = 8
};

static struct progress {
    struct profile_statistics statistics; /* of the watches that have ended */
    struct moment begun;                  /* the latest attempt */
    struct duration cost_to_begin;
    struct moment end; /* of the watch that is on, or zero */
    struct moment next;
    size_t faults_collected;
    size_t misses;
} progress;

static int attach_error;
static struct random generator;

struct profile_statistics profile_statistics(void)
{
    struct profile_statistics statistics = progress.statistics;
    statistics.faults += progress.end.ns ? fault_count() : 0;
    return statistics;
}

void profile_attach(void)
{
    attach_error = world_attach();
}

static void pay(struct duration cost)
{
    progress.statistics.cost.ns += cost.ns;
    const struct duration usual = watch_interval(cost);
    progress.next = moment_after(
        progress.begun,
        following_is_on() ? voting_interval(usual, cost, random_fraction(&generator)) : usual);
}

/* Trails are chosen for being hot, and a whole run is touched more easily than its pages. */
static void add_to_verdicts(void)
{
    for (size_t i = 0; i < tripwire_count(); i++) {
        const struct tripwire *const tripwire = tripwire_at(i);
        if (tripwire->state != TRIPWIRE_SPARED && !is_on_trail(tripwire->range.start) &&
            range_length(tripwire->range) == vm_page_size())
            verdicts_add_watched_page(span_of_label(tripwire->label).group,
                                      tripwire->state == TRIPWIRE_TRIPPED);
    }
}

static void finish_watch(void)
{
    const struct watch_record record = guard_record();
    if (record.length.ns >= TELLING_WATCH.ns)
        add_to_verdicts();
    trails_review(record.length);
    following_review();
    progress.end = (struct moment){0};
    progress.statistics.faults += fault_count();
    progress.statistics.watched.ns += record.length.ns;
    pay((struct duration){progress.cost_to_begin.ns + record.cost.ns});
}

struct moment profile_collect(void)
{
    if (!progress.end.ns)
        return progress.end;
    if (has_come(progress.end, clock_now()) || sensor_probes_are_outgrown()) {
        guard_hold();
        guard_release();
    }
    const bool is_over = guard_is_down();
    const size_t first = progress.faults_collected;
    while (progress.faults_collected < fault_count()) {
        const struct fault *const fault = fault_at(progress.faults_collected++);
        touches_add(span_of_label(fault->label).group, fault);
        trails_add(fault);
    }
    accesses_add(first, progress.faults_collected);
    if (is_over)
        finish_watch();
    return progress.end;
}

struct attempt {
    const struct probe_set *probes;
    bool may_step;
    struct obstacle obstacle;
    signal_set left_open; /* in the stopped threads, since they were ignored */
};

static void raise_guard(const struct stopped_world *world, void *context)
{
    struct attempt *const attempt = context;
    stop_signal_set_mask(ALL_SIGNALS);
    if (attempt->left_open & ~signals_ignored())
        return;
    touches_learn_modules();
    if (attempt->may_step)
        trails_lay();
    else
        trails_forget();
    lay_probes(attempt->probes);
    attempt->obstacle = survey_stopped(world->threads);
    if (attempt->obstacle.kind)
        return;

    size_t threads = 0;
    for (const struct stopped_thread *thread = world->threads; thread; thread = thread->next)
        threads++;
    const int error =
        guard_raise((struct watch_terms){guard_on_signal, threads, watch_allowance(threads)});
    if (error == EAGAIN)
        attempt->obstacle.kind = OBSTACLE_PASSING;
    else if (error)
        attempt->obstacle = (struct obstacle){OBSTACLE_SYSTEM, error};
}

static struct duration pause_and_raise(struct attempt *attempt)
{
    attempt->obstacle.kind = OBSTACLE_PASSING;
    attempt->left_open = signals_ignored();
    stop_signal_set_mask(~attempt->left_open);
    const struct pause_result pause = world_pause(raise_guard, attempt);
    if (!pause.happened)
        stop_signal_set_mask(ALL_SIGNALS);
    return pause.length;
}

static struct obstacle try_to_begin(struct duration *pause)
{
    if (attach_error)
        return (struct obstacle){OBSTACLE_SYSTEM, attach_error};
    turn_take();
    layout_clear();
    struct attempt attempt = {
        .probes = sensor_probes(), .may_step = !process_is_traced(), .obstacle = survey_running()};
    if (!attempt.obstacle.kind)
        *pause = pause_and_raise(&attempt);
    turn_end();
    return attempt.obstacle;
}

static void note_obstacle(struct obstacle obstacle)
{
    static const enum note notes[] = {
        [OBSTACLE_SYSTEM] = NOTE_NO_GUARD,
        [OBSTACLE_ASYNC_IO] = NOTE_ASYNC_IO,
        [OBSTACLE_MAPPINGS] = NOTE_MAPPING_LIMIT,
        [OBSTACLE_PASSING] = NOTE_WATCH_POSTPONED,
    };
    progress.misses = obstacle.kind ? progress.misses + 1 : 0;
    progress.statistics.has_fallen_back =
        obstacle.kind && (obstacle.kind != OBSTACLE_PASSING || progress.misses >= TOLERATED_MISSES);
    if (progress.statistics.has_fallen_back)
        note_set(notes[obstacle.kind], obstacle.error);
}

/* This thread's time in the pause counts once, as the program's. */
static void begin_watch(struct moment end)
{
    const struct duration cpu_before = clock_thread_cpu();
    struct duration pause = {0};
    progress.begun = clock_now();
    const struct obstacle obstacle = try_to_begin(&pause);
    const int64_t cpu_ns = clock_thread_cpu().ns - cpu_before.ns;
    progress.cost_to_begin.ns = cpu_ns > pause.ns ? cpu_ns : pause.ns;
    note_obstacle(obstacle);
    if (obstacle.kind) {
        pay(progress.cost_to_begin);
        return;
    }
    progress.statistics.watches++;
    progress.faults_collected = 0;
    progress.end = earlier(end, moment_after(progress.begun, LONGEST_WATCH));
}

/* The kernel neither finds nor moves a page that is protected, so moves come first. */
struct moment profile_watch(struct moment window_end)
{
    const struct moment soon = moment_after(clock_now(), WATCH_TICK);
    if (!progress.end.ns &&
        (has_come(window_end, soon) || following_has_moves() || cold_tier_has_moves()))
        return window_end;
    if (!progress.end.ns && has_come(progress.next, clock_now()))
        begin_watch(window_end);
    return progress.end.ns ? earlier(progress.end, soon) : progress.next;
}

void profile_reset_in_child(void)
{
    guard_reset_in_child();
    if (!progress.begun.ns)
        return;
    progress = (struct progress){0};
    trails_forget();
    touches_forget();
    accesses_forget();
}
