/* numa=migrate: pages follow the threads that use them. Only the background thread calls this, once
 * it has been turned on.
 *
 * Each fault is a vote on its chunk, its segment and its group. The small ones tell apart what
 * different nodes use; the large ones speak for a heap that has too many pages to watch. */
#pragma once

#include "base/node.h"
#include "malloc/spans.h"

void following_turn_on(void);
bool following_is_on(void);

void following_add_vote(const struct span *tripwire, struct node voter, bool is_remote);

/* After each watch. Ends the round of voting if it has been long enough. */
void following_review(void);

bool following_has_moves(void);
void following_move_some(void);

void following_reset_in_child(void);
