/* Weakly connected components, by breadth-first search. */

#include "graph.h"
#include "workloads.h"

struct search {
    ref *queue;
    uint32_t queued;
    uint32_t visit;
    uint32_t component;
};

static inline void reach(struct search *search, struct node *node)
{
    if (node->visit == search->visit)
        return;
    node->visit = search->visit;
    node->label = search->component;
    store(&search->queue[search->queued++], node);
}

/* Returns the size of the component, or 0 if it has its label already. */
static uint32_t label_component(struct search search, struct node *start)
{
    reach(&search, start);
    for (uint32_t next = 0; next < search.queued; next++) {
        struct node *const node = load(&search.queue[next]);
        for (struct edge *edge = load(&node->first_out); edge; edge = load(&edge->next_out))
            reach(&search, load(&edge->target));
        for (struct edge *edge = load(&node->first_in); edge; edge = load(&edge->next_in))
            reach(&search, load(&edge->source));
    }
    return search.queued;
}

uint64_t graph_components(unsigned passes)
{
    ref *const nodes = generate_graph();
    ref *const queue = new_refs(GRAPH_NODES);
    uint64_t checksum = 0;
    for (unsigned pass = 0; pass < passes; pass++)
        for (uint32_t i = 0; i < GRAPH_NODES; i++) {
            const struct search search = {.queue = queue, .visit = pass + 1, .component = i};
            checksum = checksum * 3 + label_component(search, load(&nodes[i]));
        }
    release(queue);
    return checksum;
}
