#include "policy/locality.h"

#include "base/bits.h"

#include <string.h>

enum {
    BLOCK_SIZE = 128, /* processors fetch lines in pairs */
    RECENT_BITS = 12,
    FEWEST_LOADS = 1024, /* with fewer in a trace, the program's time goes elsewhere */
    TRACES_TO_JUDGE = 3,
    MOST_FAILURES = 6,
};

static const double scattered = 0.15;
static const double settled = 0.1;
static const double worthwhile_gain = 0.15;

double far_share(const uintptr_t *addresses, size_t count)
{
    static uint32_t recent[1 << RECENT_BITS];
    memset(recent, 0, sizeof recent);
    size_t far = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t block = (uint32_t)(addresses[i] / BLOCK_SIZE);
        bool is_near = false;
        for (uint32_t neighbour = block - 1; neighbour != block + 2; neighbour++)
            is_near |= recent[hash_to_bits(neighbour, RECENT_BITS)] == neighbour;
        recent[hash_to_bits(block, RECENT_BITS)] = block;
        far += !is_near;
    }
    return count ? (double)far / (double)count : 0;
}

static void add_to_score(struct locality_tuner *tuner, double share)
{
    tuner->score += (share - tuner->score) / (double)min_size(++tuner->traces, 4);
}

static struct moment after_multiple(struct moment now, struct duration unit, int64_t times)
{
    return moment_after(now, (struct duration){unit.ns * times});
}

/* The waits are multiples of the time that the attempt took, which bounds the share of time that
 * futile ones can cost. A layout that has gained is left alone until the phase changes. */
static void judge_relocation(struct locality_tuner *tuner, struct moment now)
{
    const struct duration took = time_between(tuner->began, now);
    const bool gained = tuner->score < tuner->score_before * (1 - worthwhile_gain);
    tuner->is_relocating = false;
    tuner->score_after = tuner->score;
    tuner->failures = gained ? 0 : (unsigned)min_size(tuner->failures + 1, MOST_FAILURES);
    const int64_t patience = (int64_t)1 << 2 * tuner->failures;
    if (gained)
        tuner->sites_tried = tuner->sites_seen;
    tuner->learning_until = after_multiple(now, took, 1);
    tuner->rested = after_multiple(now, took, gained ? 3 : patience / 2);
    /* In a program that has gained before, the phase may just have changed under the judging. */
    const bool is_unlucky = tuner->failures == 1 && tuner->has_gained;
    tuner->retry = is_unlucky ? now : after_multiple(now, took, gained ? 512 : 4 * patience);
    tuner->has_gained |= gained;
}

bool tuner_is_busy(const struct locality_tuner *tuner, struct moment now)
{
    return tuner->is_relocating && !has_come(moment_after(tuner->began, milliseconds(10000)), now);
}

/* Until most loads find their slots healed, the program is still on its first round. */
static void observe_relocation(struct locality_tuner *tuner, struct load_trace trace,
                               struct moment now)
{
    if (trace.stale_share < settled || !tuner_is_busy(tuner, now))
        add_to_score(tuner, trace.far_share);
    if (tuner->traces >= TRACES_TO_JUDGE)
        judge_relocation(tuner, now);
}

/* A program that is building or rewiring its data will soon use it in another order. One that keeps
 * doing so gets its chance all the same. */
static bool is_still_linking(struct locality_tuner *tuner, struct load_trace trace,
                             struct moment now)
{
    if (trace.stores <= trace.loads / 4)
        tuner->linking_since = (struct moment){0};
    else if (!tuner->linking_since.ns)
        tuner->linking_since = now;
    return tuner->linking_since.ns &&
           !has_come(moment_after(tuner->linking_since, milliseconds(10000)), now);
}

static bool begin_relocation(struct locality_tuner *tuner, struct load_trace trace,
                             struct moment now)
{
    tuner->is_relocating = true;
    tuner->is_prompted = false;
    tuner->began = now;
    tuner->score_before = tuner->score > trace.far_share ? tuner->score : trace.far_share;
    tuner->sites_tried = tuner->sites_seen;
    tuner->traces = 0;
    return true;
}

bool tuner_observe(struct locality_tuner *tuner, struct load_trace trace, struct moment now)
{
    if (trace.loads < FEWEST_LOADS)
        return false;
    tuner->sites_seen |= trace.sites;
    if (tuner->is_relocating) {
        observe_relocation(tuner, trace, now);
        return false;
    }
    add_to_score(tuner, trace.far_share);
    if (tuner->is_prompted)
        return begin_relocation(tuner, trace, now);
    if (!has_come(tuner->learning_until, now) && tuner->score > tuner->score_after)
        tuner->score_after = tuner->score;
    if (is_still_linking(tuner, trace, now) || tuner->traces < TRACES_TO_JUDGE ||
        tuner->score < scattered || trace.far_share < scattered)
        return false;
    const bool has_lost_gain =
        tuner->failures == 0 && tuner->score > tuner->score_before * (1 - worthwhile_gain / 2);
    const bool is_new_phase = has_lost_gain || tuner->score > tuner->score_after * 1.25 + 0.1 ||
                              trace.sites & ~tuner->sites_tried;
    return has_come(is_new_phase ? tuner->rested : tuner->retry, now) &&
           begin_relocation(tuner, trace, now);
}

/* A trace costs the program about 50 us. */
struct duration trace_interval(const struct locality_tuner *tuner, struct load_trace latest)
{
    if (latest.loads < FEWEST_LOADS)
        return milliseconds(50);
    const bool is_changing = tuner->traces < TRACES_TO_JUDGE ||
                             __builtin_fabs(latest.far_share - tuner->score) > scattered;
    return milliseconds(is_changing ? 8 : 25);
}
