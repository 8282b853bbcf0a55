/* Generates a graph. Two edges in three join nodes drawn by popularity (Chung and Lu's model, with
 * exponent 3). The rest fall within small communities, which gives the graph its cliques. */

#include "graph.h"
#include "random.h"

enum {
    COMMUNITY = 16
};
_Static_assert(GRAPH_NODES % COMMUNITY == 0, "communities are whole");

/* A node's place is 0 for the most popular. A large prime scatters the places over the array. */
static struct node *node_in_place(ref *nodes, uint32_t place)
{
    return load(&nodes[(uint64_t)place * 2654435761U % GRAPH_NODES]);
}

static uint32_t draw_by_popularity(uint64_t *seed)
{
    const double uniform = next_random(seed) * 0x1p-32;
    return (uint32_t)(uniform * uniform * GRAPH_NODES);
}

static struct node *new_node(void)
{
    struct node *const node = NEW(struct node, first_out, first_in);
    store(&node->first_out, NULL);
    store(&node->first_in, NULL);
    node->out_degree = node->visit = node->label = 0;
    node->rank = node->share = 0;
    return node;
}

static void add_edge(struct node *from, struct node *to)
{
    struct edge *const edge = NEW(struct edge, source, target, next_out, next_in);
    store(&edge->source, from);
    store(&edge->target, to);
    store(&edge->next_out, load(&from->first_out));
    store(&edge->next_in, load(&to->first_in));
    edge->weight = 1;
    store(&from->first_out, edge);
    store(&to->first_in, edge);
    from->out_degree++;
}

ref *generate_graph(void)
{
    ref *const nodes = new_refs(GRAPH_NODES);
    for (uint32_t i = 0; i < GRAPH_NODES; i++)
        store(&nodes[i], new_node());

    uint64_t seed = 1;
    for (uint32_t edges = 0; edges < GRAPH_EDGES;) {
        uint32_t a, b;
        if (edges % 3 == 0) {
            a = random_below(&seed, GRAPH_NODES);
            b = a - a % COMMUNITY + random_below(&seed, COMMUNITY);
        } else {
            a = draw_by_popularity(&seed);
            b = draw_by_popularity(&seed);
        }
        if (a != b) {
            add_edge(node_in_place(nodes, a > b ? a : b), node_in_place(nodes, a > b ? b : a));
            edges++;
        }
    }
    return nodes;
}
