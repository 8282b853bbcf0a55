/* A directed multigraph as a graph library keeps it: an object for each node and each edge, and
 * each edge on a list at both its ends. */

#ifndef HOTHEAP_BENCH_GRAPH_H
#define HOTHEAP_BENCH_GRAPH_H

#include <stdint.h>

#include "heap.h"

enum {
    GRAPH_NODES = 400000,
    GRAPH_EDGES = 3600000
};

struct node {
    ref first_out, first_in;
    uint32_t out_degree;

    /* The algorithms' own. */
    uint32_t visit;
    uint32_t label;
    double rank, share;
};

struct edge {
    ref source, target;
    ref next_out, next_in;
    double weight;
};

/* Returns the array of nodes. Degrees follow a power law. As in a graph of citations, an edge leads
 * to the more popular of its ends, so there is no cycle and no node has many out-edges. */
ref *generate_graph(void);

#endif
