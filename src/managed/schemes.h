/* How marking and young collections share their work between nodes, after Alnowaiser and Singer.
 * For the collector's thread. With one node none of this does anything. */
#pragma once

#include "trace/mark_stack.h"

/* These take a stack on which the roots of a collection have been pushed, and nothing else. */
void deal_marking_roots(struct mark_stack *stack);
void deal_young_roots(struct mark_stack *stack);

/* `loads` says how much of the work lies on each node. */
void form_collector_team(struct team *team, size_t threads, const size_t loads[MAX_NODES]);
