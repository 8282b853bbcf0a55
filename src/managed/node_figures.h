/* What the managed heap counts on a machine with several nodes. Any thread may read it. */
#pragma once

#include "base/options.h"
#include "managed/space.h"
#include "managed/types.h"
#include "trace/mark_stack.h"

struct remote_use {
    _Atomic uint64_t samples;
    _Atomic uint64_t remote;
};

struct node_figures {
    _Atomic uint64_t
        uses[MAX_NODES][MAX_NODES]; /* samples, by the thread's node and the object's */
    struct remote_use by_type[TYPE_LIMIT];

    _Atomic enum numa_scheme scheme; /* of the latest collection; auto before the first */
    _Atomic uint64_t local_objects;  /* that workers have traced */
    _Atomic uint64_t remote_objects;
    _Atomic uint64_t local_steals;
    _Atomic uint64_t remote_steals;

    /* Traced since the latest marking began, by the node of their sub-graph's root and their own.
     */
    _Atomic uint64_t rooted[MAX_NODES][MAX_NODES];
};

extern HIDDEN struct node_figures node_figures;

void count_use(struct node user, struct node memory, size_t type_index);

/* One worker's part. */
struct traced_objects {
    uint64_t rooted[MAX_NODES + 1][MAX_NODES];
    uint64_t remote;
};

ALWAYS_INLINE void count_traced(struct traced_objects *traced, const struct mark_stack *stack,
                                uintptr_t object)
{
    const struct node node = node_at(object);
    traced->rooted[stack->root.index][node.index]++;
    traced->remote += !same_node(node, stack->seat.node);
}

/* Adds both to the figures, and clears them. */
void publish_traced(struct traced_objects *traced, struct steals *steals);

void forget_rooted_objects(void);

/* The paper's relative locality trace: the mean, over the nodes that have roots, of the share of
 * their sub-graphs' objects that lie there too. Negative if nothing has been traced. */
double locality_trace(void);
