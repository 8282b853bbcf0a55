/* Maximal cliques, by Bron and Kerbosch's algorithm with a pivot, ignoring the edges' direction.
 *
 * A clique is found from its least popular node, the start. The start's successors are the
 * candidates, and its predecessors are excluded. As in the HCSGC paper, only a part of the graph is
 * searched, since the whole takes too long to repeat. */

#include <stdbool.h>

#include "graph.h"
#include "workloads.h"

enum {
    NODES_PER_START = 16,
    MAX_CANDIDATES = 64,
    MAX_EXCLUDED = 1 << 15
};

/* A bit for each candidate, at its label. */
typedef uint64_t candidate_set;

struct neighbourhood {
    uint32_t visit; /* that the candidates have, and no other node */
    uint32_t candidates, excluded;
    candidate_set next_to_candidate[MAX_CANDIDATES];
    candidate_set next_to_excluded[MAX_EXCLUDED];
};

static candidate_set only(uint32_t label)
{
    return (candidate_set)1 << label;
}

static uint32_t first_of(candidate_set set)
{
    return (uint32_t)__builtin_ctzll(set);
}

static candidate_set candidates_after(const struct neighbourhood *around, struct node *node)
{
    candidate_set set = 0;
    for (struct edge *edge = load(&node->first_out); edge; edge = load(&edge->next_out)) {
        const struct node *const target = load(&edge->target);
        if (target->visit == around->visit)
            set |= only(target->label);
    }
    return set;
}

/* Returns all the candidates. */
static candidate_set survey(struct neighbourhood *around, struct node *start)
{
    around->visit++;
    around->candidates = around->excluded = 0;
    candidate_set all = 0;
    for (struct edge *edge = load(&start->first_out); edge; edge = load(&edge->next_out)) {
        struct node *const node = load(&edge->target);
        if (node->visit == around->visit)
            continue;
        if (around->candidates == MAX_CANDIDATES)
            errx(1, "a node has too many successors");
        node->visit = around->visit;
        node->label = around->candidates++;
        around->next_to_candidate[node->label] = 0;
        all |= only(node->label);
    }
    for (struct edge *edge = load(&start->first_out); edge; edge = load(&edge->next_out)) {
        struct node *const node = load(&edge->target);
        candidate_set after = candidates_after(around, node);
        around->next_to_candidate[node->label] |= after;
        for (; after; after &= after - 1)
            around->next_to_candidate[first_of(after)] |= only(node->label);
    }
    for (struct edge *edge = load(&start->first_in); edge; edge = load(&edge->next_in)) {
        if (around->excluded == MAX_EXCLUDED)
            errx(1, "a node has too many predecessors");
        const candidate_set after = candidates_after(around, load(&edge->source));
        around->next_to_excluded[around->excluded++] = after;
    }
    return all;
}

static bool excluded_node_extends(const struct neighbourhood *around, candidate_set clique)
{
    for (uint32_t i = 0; i < around->excluded; i++)
        if ((around->next_to_excluded[i] & clique) == clique)
            return true;
    return false;
}

/* Returns the sum of the sizes of the maximal cliques that add only `open` nodes to `clique`. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the largest clique */
static uint64_t extend(const struct neighbourhood *around, candidate_set clique, candidate_set open,
                       candidate_set tried)
{
    if (!open) {
        const bool is_maximal = !tried && !excluded_node_extends(around, clique);
        return is_maximal ? 1 + (uint64_t)__builtin_popcountll(clique) : 0;
    }
    uint64_t sizes = 0;
    const uint32_t pivot = first_of(open | tried);
    for (candidate_set left = open & ~around->next_to_candidate[pivot]; left; left &= left - 1) {
        const uint32_t label = first_of(left);
        const candidate_set adjacent = around->next_to_candidate[label];
        sizes += extend(around, clique | only(label), open & adjacent, tried & adjacent);
        open &= ~only(label);
        tried |= only(label);
    }
    return sizes;
}

uint64_t graph_cliques(unsigned passes)
{
    ref *const nodes = generate_graph();
    struct neighbourhood *const around = checked(calloc(1, sizeof *around));
    uint64_t sizes = 0;
    for (unsigned pass = 0; pass < passes; pass++)
        for (uint32_t i = 0; i < GRAPH_NODES / NODES_PER_START; i++)
            sizes += extend(around, 0, survey(around, load(&nodes[i])), 0);
    free(around);
    return sizes;
}
