/* PageRank by power iteration. Each node gathers its rank along its in-edges. */

#include "graph.h"
#include "workloads.h"

static const double damping = 0.85;

/* Returns the rank of the nodes that have no edge to share it along. */
static double share_ranks(ref *nodes)
{
    double stranded = 0;
    for (uint32_t i = 0; i < GRAPH_NODES; i++) {
        struct node *const node = load(&nodes[i]);
        if (node->out_degree > 0)
            node->share = node->rank / node->out_degree;
        else
            stranded += node->rank;
    }
    return stranded;
}

/* Returns the highest rank. */
static double gather_ranks(ref *nodes, double stranded)
{
    double highest = 0;
    for (uint32_t i = 0; i < GRAPH_NODES; i++) {
        struct node *const node = load(&nodes[i]);
        double gathered = stranded / GRAPH_NODES;
        for (struct edge *edge = load(&node->first_in); edge; edge = load(&edge->next_in)) {
            const struct node *const source = load(&edge->source);
            gathered += source->share * edge->weight;
        }
        node->rank = 1 - damping + damping * gathered;
        if (node->rank > highest)
            highest = node->rank;
    }
    return highest;
}

uint64_t graph_pagerank(unsigned iterations)
{
    ref *const nodes = generate_graph();
    for (uint32_t i = 0; i < GRAPH_NODES; i++)
        ((struct node *)load(&nodes[i]))->rank = 1;
    uint64_t checksum = 0;
    for (unsigned i = 0; i < iterations; i++)
        checksum = checksum * 3 + (uint64_t)(gather_ranks(nodes, share_ranks(nodes)) * 1e6);
    return checksum;
}
