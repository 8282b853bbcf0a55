#include "policy/migration.h"

enum {
    MOST_CAUTION = 5,
    ENOUGH_GROUP_VOTES = 8,
};

static const double bytes_per_second = 256 * MIB;

/* Shares of one core. */
static const double moving_budget = 0.25;
static const double voting_budget = 0.05;

struct duration voting_interval(struct duration usual, struct duration cost, double chance)
{
    const int64_t affordable = (int64_t)((double)cost.ns / voting_budget);
    const int64_t wanted = affordable > milliseconds(1000).ns ? affordable : milliseconds(1000).ns;
    return (struct duration){
        (int64_t)((double)(wanted < usual.ns ? wanted : usual.ns) * (0.5 + chance))};
}

/* Boyer and Moore's majority vote. */
void ballot_add(struct ballot *ballot, struct node voter, bool is_remote)
{
    if (ballot->votes == UINT16_MAX)
        return;
    if (ballot->margin == 0)
        ballot->candidate = voter;
    if (same_node(voter, ballot->candidate))
        ballot->margin++;
    else
        ballot->margin--;
    ballot->votes++;
    node_set_add(&ballot->voters, voter);
    if (is_remote)
        node_set_add(&ballot->remote_voters, voter);
}

/* Seven votes in eight always give this margin, and fewer than three in four never do. */
static bool has_winner(struct ballot ballot)
{
    return ballot.votes > 0 && 4 * ballot.margin >= 3 * ballot.votes;
}

/* The first step of caution is free, since the end of a short build phase takes it. */
static unsigned streak_needed(const struct standing *standing)
{
    return (unsigned)SHORTEST_STREAK << excess(standing->caution, 1);
}

static void grow_cautious(struct standing *standing)
{
    if (standing->caution < MOST_CAUTION)
        standing->caution++;
}

/* A fault shows only who came first, so shared memory has winners too. But their streaks are short,
 * and each that breaks makes it less likely that one will ever be long enough. */
bool standing_add_round(struct standing *standing, struct ballot ballot)
{
    if (!has_winner(ballot) || !same_node(ballot.candidate, standing->leader)) {
        if (standing->streak > 0 && standing->streak < streak_needed(standing))
            grow_cautious(standing);
        standing->streak = 0;
    }
    if (!has_winner(ballot))
        return false;

    standing->leader = ballot.candidate;
    if (standing->streak < 2 * streak_needed(standing))
        standing->streak++;
    if (standing->streak >= 2 * streak_needed(standing))
        standing->caution = 0;
    if (standing->streak < streak_needed(standing) ||
        !node_set_has(ballot.remote_voters, standing->leader))
        return false;
    standing->streak = 0;
    grow_cautious(standing);
    return true;
}

/* A huge page has one vote in every other watch, so a small group may have few. */
bool is_representative(struct ballot ballot, struct hot_share estimate, size_t live_bytes)
{
    return ballot.votes >= min_size(ENOUGH_GROUP_VOTES, live_bytes / (8 * MIB)) &&
           has_group_warmed(estimate);
}

/* Any page of a slab, but not a stray few of a whole run: the processor's caches hold those. */
bool has_stretch_warmed(size_t touched_bytes, size_t length)
{
    return touched_bytes > 0 && touched_bytes >= length / 32;
}

bool has_group_warmed(struct hot_share estimate)
{
    return estimate.share >= 0.5;
}

struct duration time_owed_for_move(size_t bytes, struct duration cpu)
{
    const double for_bytes = (double)bytes / bytes_per_second * 1e9;
    const double for_cpu = (double)cpu.ns / moving_budget;
    return (struct duration){(int64_t)(for_bytes > for_cpu ? for_bytes : for_cpu)};
}
