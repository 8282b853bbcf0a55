/* cold_pages=node:N: sends idle groups to that node, and brings back what is used again.
 *
 * A touch of such a page takes no fault, so only probes can find it. Besides the usual sample, a
 * patrol of whole spans goes round the groups that have been sent. Only the background thread calls
 * this, once it has been opened. */
#pragma once

#include "base/duration.h"
#include "base/node.h"
#include "malloc/spans.h"

/* Takes the kernel's number. If the node cannot be used the tier stays closed, with a note. */
void cold_tier_open(int id);
bool cold_tier_is_open(void);

/* The nodes on which the group's pages are not the tier's business. */
struct node_set nodes_outside_cold_tier(struct group_id group);

/* While a window's probes are chosen. Call the second for every span, in address order. */
void cold_tier_open_window(void);
bool cold_tier_patrols(const struct span *span);

/* When the window closes: each probe's result, and then the verdicts. */
void cold_tier_add_probe(const struct span *span, size_t touched_bytes);
void cold_tier_plan(struct moment now, struct duration cold_after);

bool cold_tier_has_moves(void);
void cold_tier_move_some(void);

void cold_tier_reset_in_child(void);
