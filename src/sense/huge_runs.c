#include "sense/huge_runs.h"

#include "base/bits.h"
#include "os/process.h"
#include "pages/mappings.h"
#include "policy/schedule.h"
#include "sense/verdicts.h"

/* Per window. */
enum {
    CANDIDATES = 8,
    CHECKS = 64,
    MOST_AUDITS = 64,
};

enum {
    WINDOWS_PER_AUDIT = 8
};

/* Picks about `wanted` runs at random, going by how many there were a window ago. */
struct lottery {
    size_t wanted;
    size_t entrants_before;
    size_t entrants;
    size_t winners;
};

static struct lottery candidates = {.wanted = CANDIDATES};
static struct lottery checks = {.wanted = CHECKS};
static struct lottery audits;
static struct random generator;

static uintptr_t audited[MOST_AUDITS];
static bool audit_failed;

static struct duration allowance =
    COLLAPSE_SAVINGS; /* for collapses, which copy the run; negative when in debt */

static bool wins(struct lottery *lottery)
{
    const size_t left = excess(lottery->entrants_before, lottery->entrants++);
    const bool won =
        lottery->winners < lottery->wanted &&
        random_fraction(&generator) * (double)left < (double)(lottery->wanted - lottery->winners);
    lottery->winners += won;
    return won;
}

static void reopen(struct lottery *lottery)
{
    *lottery = (struct lottery){.wanted = lottery->wanted, .entrants_before = lottery->entrants};
}

void huge_runs_open_window(void)
{
    static size_t windows;
    audits.wanted = audit_failed ? MOST_AUDITS : ++windows % WINDOWS_PER_AUDIT == 0;
    audit_failed = false;
    reopen(&candidates);
    reopen(&checks);
    reopen(&audits);
}

static struct range run_around(const struct span *span)
{
    const uintptr_t start = align_down(span->range.start, SEGMENT_SIZE);
    return (struct range){start, start + SEGMENT_SIZE};
}

/* Unmapping any part of a run clears its mark, so a marked run is still ours. */
static void split(struct range run)
{
    mappings_lock();
    if (run_is_huge(run))
        run_split(run);
    mappings_unlock();
}

enum run_plan huge_runs_plan(const struct span *span)
{
    const struct range run = run_around(span);
    const bool is_whole = range_length(span->range) == SEGMENT_SIZE;
    const struct hot_share estimate = verdict_of(span->group)->estimate;
    if (!run_is_huge(run))
        return is_whole && estimate.share >= 0.5 && wins(&candidates) ? RUN_TO_JUDGE : RUN_ORDINARY;

    if (!is_whole || estimate.share < 0.25) {
        split(run);
        return RUN_ORDINARY;
    }
    if (wins(&audits)) {
        split(run);
        audited[audits.winners - 1] = run.start;
        return RUN_TO_JUDGE;
    }
    return wins(&checks) ? RUN_TO_JUDGE : RUN_HUGE;
}

static bool was_audited(struct range run)
{
    for (size_t i = 0; i < audits.winners; i++)
        if (audited[i] == run.start)
            return true;
    return false;
}

void huge_runs_close_window(struct duration length)
{
    allowance = collapse_allowance(allowance, length);
}

struct duration huge_runs_judge(const struct span *span, const struct page_usage *usage)
{
    const struct duration cpu_before = clock_thread_cpu();
    const struct range run = span->range;
    const bool dense = is_dense((double)usage->referenced / SEGMENT_SIZE);
    audit_failed |= !dense && was_audited(run);

    mappings_lock();
    if (run_is_huge(run) && (!dense || usage->huge == 0))
        run_split(run);
    else if (dense && usage->huge == 0 && allowance.ns > 0 && span_is_current(span))
        run_make_huge(run);
    mappings_unlock();

    const struct duration cpu = {clock_thread_cpu().ns - cpu_before.ns};
    allowance.ns -= cpu.ns;
    return cpu;
}

size_t huge_run_bytes(void)
{
    size_t bytes = 0;
    for (uintptr_t at = 0; (at = page_map_next_segment(at + 1));)
        bytes += run_is_huge((struct range){at, at + SEGMENT_SIZE}) ? SEGMENT_SIZE : 0;
    return bytes;
}
