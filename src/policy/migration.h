/* When malloc's pages should move to another node, and how fast. */
#pragma once

#include "base/duration.h"
#include "base/node.h"
#include "policy/temperature.h"

/* Faults are counted in rounds of at least this length. */
#define VOTING_ROUND milliseconds(750)

enum {
    SHORTEST_STREAK = 3
};

/* The time from one watch to the next while pages follow their users: a second if that is cheap
 * enough, even where the `usual` budget would wait longer. `chance`, from 0 to 1, keeps the
 * watches from always meeting the same part of a program's cycle. */
struct duration voting_interval(struct duration usual, struct duration cost, double chance);

/* One round's faults on some memory. All zero to begin with. */
struct ballot {
    struct node_set voters;
    struct node_set remote_voters; /* who found a page on another node */
    uint16_t votes;
    uint16_t margin; /* by which the candidate is ahead of all others together */
    struct node candidate;
};

void ballot_add(struct ballot *ballot, struct node voter, bool is_remote);

/* What the rounds so far say of some memory. All zero to begin with. */
struct standing {
    struct node leader;
    uint8_t streak;  /* of rounds that the leader has won */
    uint8_t caution; /* rises with each move and each broken streak, and asks for longer ones */
};

/* Returns whether the memory should now go to the leader. */
bool standing_add_round(struct standing *standing, struct ballot ballot);

/* Whether a group's ballot speaks also for those of its pages that were not watched. */
bool is_representative(struct ballot ballot, struct hot_share estimate, size_t live_bytes);

/* Whether a stretch on the cold tier, or a whole group, is in use again. */
bool has_stretch_warmed(size_t touched_bytes, size_t length);
bool has_group_warmed(struct hot_share estimate);

/* The time that a move uses up, when it sent `bytes` and took `cpu`. */
struct duration time_owed_for_move(size_t bytes, struct duration cpu);
