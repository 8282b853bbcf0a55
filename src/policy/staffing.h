/* Where the collector's workers go, and how they share work between nodes. */
#pragma once

#include "base/node.h"
#include "base/options.h"

/* Gives each of `workers` a node of `eligible`, in proportion to the loads, and in the order of
 * the nodes. Returns false if none of those has any load. */
bool staff_nodes(const size_t loads[MAX_NODES], struct node_set eligible, size_t workers,
                 struct node *nodes);

/* Never SCHEME_AUTO. */
enum numa_scheme scheme_for(enum numa_scheme chosen, size_t heap_bytes);
