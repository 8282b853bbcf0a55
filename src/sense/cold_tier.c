#include "sense/cold_tier.h"

#include "base/notes.h"
#include "os/numa.h"
#include "pages/mappings.h"
#include "policy/idleness.h"
#include "policy/migration.h"
#include "sense/demotion.h"
#include "sense/moves.h"

enum {
    PATROL_PROBES = 64 /* per window */
};

enum errand {
    NO_ERRAND,
    TO_SEND,
    TO_FETCH,
};

/* A group's latest stay on the tier. */
struct stay {
    struct moment begun;
    struct duration threshold; /* for which it had to be idle */
    size_t astray_bytes;       /* that came back, or could not go */
    enum errand errand;        /* in the current tour */
    bool has_pages_there;
    bool was_fetched;
};

static struct node tier = {MAX_NODES};
static struct stay stays[GROUP_LIMIT];
static struct tour tour;

static struct span warm[ISOLATION_LIMIT];
static size_t warm_count;

static uintptr_t patrol_cursor;
static size_t patrolled; /* in this window */

/* Under a memory policy the program has said where its pages are to be. */
void cold_tier_open(int id)
{
    int error;
    if (!note_is_set(NOTE_NUMA_POLICY, &error))
        numa_find_tier(id, &tier);
}

bool cold_tier_is_open(void)
{
    return !same_node(tier, ANY_NODE);
}

struct node_set nodes_outside_cold_tier(struct group_id group)
{
    return stays[group.index].has_pages_there ? (struct node_set){~only_node(tier).bits}
                                              : ALL_NODES;
}

/* One window after each circuit has no patrol, and so the finer probes of the sample. */
void cold_tier_open_window(void)
{
    if (patrolled == 0)
        patrol_cursor = 0;
    patrolled = 0;
}

bool cold_tier_patrols(const struct span *span)
{
    if (!cold_tier_is_open() || !stays[span->group.index].has_pages_there ||
        span->range.start < patrol_cursor || patrolled == PATROL_PROBES)
        return false;
    patrol_cursor = span->range.end;
    patrolled++;
    return true;
}

void cold_tier_add_probe(const struct span *span, size_t touched_bytes)
{
    if (cold_tier_is_open() && stays[span->group.index].has_pages_there &&
        has_stretch_warmed(touched_bytes, range_length(span->range)) && warm_count < COUNT_OF(warm))
        warm[warm_count++] = *span;
}

/* After a fork the verdict is stale, and the kernel moves no page that is shared. */
static bool plan_to_send(struct stay *stay, struct verdict *verdict, struct moment now,
                         struct duration cold_after)
{
    const double astray_share = (double)stay->astray_bytes / (double)verdict->live_bytes;
    const struct duration threshold =
        stay->begun.ns
            ? next_idle_threshold(stay->threshold, least_idle_threshold(cold_after), astray_share)
            : least_idle_threshold(cold_after);
    if (!has_been_idle_for(verdict, threshold, now) || verdict->was_blind ||
        !has_come(moment_after(stay->begun, threshold), now) ||
        !(has_outgrown_demotion(verdict) || stay->astray_bytes > verdict->live_bytes / 8))
        return false;
    *stay =
        (struct stay){now, threshold, .errand = TO_SEND, .has_pages_there = stay->has_pages_there};
    verdict->demoted_bytes = 0;
    return true;
}

/* What cannot come now is left to the probes. */
static bool plan_to_fetch(struct stay *stay, const struct verdict *verdict)
{
    if (!stay->has_pages_there || stay->was_fetched || !has_group_warmed(verdict->estimate))
        return false;
    stay->errand = TO_FETCH;
    stay->was_fetched = true;
    stay->has_pages_there = false;
    return true;
}

void cold_tier_plan(struct moment now, struct duration cold_after)
{
    if (tour.is_on)
        return;
    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        struct stay *const stay = &stays[group.index];
        struct verdict *const verdict = verdict_of(group);
        if (stay->errand)
            stay->errand = NO_ERRAND;
        if (verdict->live_bytes == 0 && stay->begun.ns)
            *stay = (struct stay){0};
        if (verdict->live_bytes > 0 &&
            (plan_to_fetch(stay, verdict) || plan_to_send(stay, verdict, now, cold_after)))
            tour = NEW_TOUR;
    }
}

/* Pages that find no room are at least first in line for reclaim. */
static void send(const struct span *span, struct stay *stay)
{
    const struct move_result result =
        move_span(span, (struct move){ALL_NODES, tier, MIGRATION_TO_COLD_TIER});
    stay->has_pages_there |= result.moved_bytes > 0;
    stay->astray_bytes += result.failed_bytes;
    demote_span(span);
}

/* To the node that allocated it. numa=migrate may then find a better one. */
static void fetch(const struct span *span, struct stay *stay)
{
    const struct node home = numa_nearest(district_node_id(span->district));
    const struct move_result result =
        move_span(span, (struct move){only_node(tier), home, MIGRATION_FROM_COLD_TIER});
    stay->has_pages_there |= result.failed_bytes > 0;
    stay->astray_bytes += result.moved_bytes;
}

static void run_errand(const struct span *span)
{
    struct stay *const stay = &stays[span->group.index];
    if (stay->errand == TO_FETCH)
        fetch(span, stay);
    else if (stay->errand == TO_SEND && verdict_of(span->group)->idle_since.ns)
        send(span, stay);
}

bool cold_tier_has_moves(void)
{
    return warm_count > 0 || tour.is_on;
}

void cold_tier_move_some(void)
{
    while (warm_count > 0 && moves_are_affordable()) {
        const struct span *const span = &warm[--warm_count];
        fetch(span, &stays[span->group.index]);
    }
    tour_go_on(&tour, run_errand);
}

/* The stays remain, since the child has the pages too. */
void cold_tier_reset_in_child(void)
{
    tour = (struct tour){0};
    warm_count = 0;
}
