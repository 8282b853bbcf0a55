/* Where the collector's workers go, and how they share work between nodes. */
#pragma once

#include "base/node.h"
#include "base/options.h"

struct node_demand {
    size_t load;
    size_t processors;
};

/* Gives each of `workers` a node, in proportion to the loads as far as the processors go, and in
 * the order of the nodes. Returns false if no node has both. */
bool staff_nodes(const struct node_demand demands[MAX_NODES], size_t workers, struct node *nodes);

/* Never SCHEME_AUTO. */
enum numa_scheme scheme_for(enum numa_scheme chosen, size_t heap_bytes);
