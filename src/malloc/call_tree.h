/* Learns from live samples which callers deserve a pool, and sets their routes.
 *
 * A node is a size class and the innermost calls of a stack; its children add one caller each. A
 * node that holds much memory is heavy. A heavy root gets a pool. Its first heavy child merely
 * inherits that, so the fast path stays one load. Only a second shows the node to be a wrapper, and
 * makes the fast path look past it.
 *
 * Called under the lock of the samples. */
#pragma once

#include "os/call_sites.h"

struct node_id {
    uint16_t index; /* 0 for none */
};

/* Returns what to pass to call_tree_remove when the sample is freed. */
struct node_id call_tree_add(size_t size_class, const struct stack *stack, size_t weight);
void call_tree_remove(struct node_id deepest, size_t weight);
