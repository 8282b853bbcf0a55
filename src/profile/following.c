#include "profile/following.h"

#include "os/process.h"
#include "os/tripwires.h"
#include "pages/metadata.h"
#include "policy/migration.h"
#include "sense/cold_tier.h"
#include "sense/moves.h"
#include "sense/verdicts.h"

struct tally {
    struct ballot ballot; /* of the latest round in which it had a vote */
    struct standing standing;
    uint32_t voted_in;
    uint32_t ordered_in; /* the round that said to move it, or 0 */
};

struct segment_tallies {
    struct tally whole;
    struct tally chunks[SEGMENT_CHUNKS];
};

static struct tally *group_tallies;

static uint32_t round_number = 1;
static struct moment round_end;

/* Those with a vote in this round. */
static struct tally *open_tallies[8 * TRIPWIRE_LIMIT];
static size_t open_count;

static struct tour tour;
static uint32_t latest_order;
static uint32_t orders_done;    /* up to this round */
static uint32_t orders_in_tour; /* likewise */

void following_turn_on(void)
{
    group_tallies = metadata_allocate(GROUP_LIMIT * sizeof *group_tallies, CACHE_LINE);
}

bool following_is_on(void)
{
    return group_tallies != NULL;
}

static struct tally *tally_of_chunk(struct segment_tallies *tallies, uintptr_t address)
{
    return &tallies->chunks[address % SEGMENT_SIZE / CHUNK_SIZE];
}

static void vote(struct tally *tally, struct node voter, bool is_remote)
{
    if (tally->voted_in != round_number) {
        if (open_count == COUNT_OF(open_tallies))
            return;
        open_tallies[open_count++] = tally;
        tally->voted_in = round_number;
        tally->ballot = (struct ballot){0};
    }
    ballot_add(&tally->ballot, voter, is_remote);
}

void following_add_vote(const struct span *tripwire, struct node voter, bool is_remote)
{
    if (!following_is_on())
        return;
    vote(&group_tallies[tripwire->group.index], voter, is_remote);
    struct segment_entry *const entry = segment_entry_of(tripwire->range.start);
    if (!entry->tallies &&
        !(entry->tallies = metadata_allocate(sizeof *entry->tallies, CACHE_LINE)))
        return;
    vote(&entry->tallies->whole, voter, is_remote);
    if (range_length(tripwire->range) <= CHUNK_SIZE)
        vote(tally_of_chunk(entry->tallies, tripwire->range.start), voter, is_remote);
}

/* A chunk's and a segment's always may. */
static bool may_order(const struct tally *tally)
{
    const size_t group = ((uintptr_t)tally - (uintptr_t)group_tallies) / sizeof *tally;
    if (group >= GROUP_LIMIT)
        return true;
    const struct verdict *const verdict = verdict_of((struct group_id){(uint16_t)group});
    return is_representative(tally->ballot, verdict->estimate, verdict->live_bytes);
}

/* A ballot that may not order a move still counts towards the streak. */
static void close_ballot(struct tally *tally)
{
    struct ballot ballot = tally->ballot;
    if (!may_order(tally))
        ballot.remote_voters = (struct node_set){0};
    const struct node leader = tally->standing.leader;
    if (standing_add_round(&tally->standing, ballot))
        tally->ordered_in = latest_order = round_number;
    else if (!same_node(leader, tally->standing.leader))
        tally->ordered_in = 0;
}

void following_review(void)
{
    if (!following_is_on() || !has_come(round_end, clock_now()))
        return;
    while (open_count > 0)
        close_ballot(open_tallies[--open_count]);
    round_number++;
    round_end = moment_after(clock_now(), VOTING_ROUND);
}

static bool has_order(const struct tally *tally)
{
    return tally->ordered_in > orders_done;
}

/* Whether another node has used it while a larger tally's streak was building up. */
static bool objects_to(const struct tally *tally, struct node node)
{
    return tally->voted_in + SHORTEST_STREAK >= round_number &&
           tally->ballot.voters.bits & ~only_node(node).bits;
}

/* ANY_NODE if it is to stay. A segment speaks only for the groups that its leader uses. */
static struct node destination_of(struct group_id group, uintptr_t address)
{
    static struct segment_tallies no_votes;
    struct segment_tallies *const known = segment_entry_of(address)->tallies;
    struct segment_tallies *const tallies = known ? known : &no_votes;
    const struct tally *const chunk = tally_of_chunk(tallies, address);
    const struct tally *const segment = &tallies->whole;
    const struct tally *const all = &group_tallies[group.index];
    if (has_order(chunk))
        return chunk->standing.leader;
    if (has_order(segment) && node_set_has(all->ballot.voters, segment->standing.leader) &&
        !objects_to(chunk, segment->standing.leader))
        return segment->standing.leader;
    if (has_order(all) && !objects_to(segment, all->standing.leader))
        return all->standing.leader;
    return ANY_NODE;
}

static void follow_orders(const struct span *span)
{
    struct span part = *span;
    for (; part.range.start < span->range.end; part.range.start = part.range.end) {
        const struct node to = destination_of(span->group, part.range.start);
        part.range.end = part.range.start;
        do
            part.range.end = min_size(align_up(part.range.end + 1, CHUNK_SIZE), span->range.end);
        while (part.range.end < span->range.end &&
               same_node(destination_of(span->group, part.range.end), to));
        if (!same_node(to, ANY_NODE))
            move_span(&part,
                      (struct move){nodes_outside_cold_tier(span->group), to, MIGRATION_TO_USERS});
    }
}

bool following_has_moves(void)
{
    return latest_order > orders_done;
}

void following_move_some(void)
{
    if (!tour.is_on && following_has_moves()) {
        tour = NEW_TOUR;
        orders_in_tour = latest_order;
    }
    tour_go_on(&tour, follow_orders);
    if (!tour.is_on)
        orders_done = orders_in_tour;
}

/* The parent's orders are for the parent's threads. */
void following_reset_in_child(void)
{
    tour = (struct tour){0};
    open_count = 0;
    orders_done = orders_in_tour = round_number++;
}
