#include "managed/node_figures.h"

struct node_figures node_figures;

void count_use(struct node user, struct node memory, size_t type_index)
{
    add_relaxed(&node_figures.uses[user.index][memory.index], 1);
    add_relaxed(&node_figures.by_type[type_index].samples, 1);
    add_relaxed(&node_figures.by_type[type_index].remote, !same_node(user, memory));
}

void publish_traced(struct traced_objects *traced, struct steals *steals)
{
    if (!has_nodes())
        return;
    uint64_t all = 0;
    for (size_t root = 0; root <= MAX_NODES; root++) {
        for (size_t node = 0; node < space.home_count; node++) {
            const uint64_t objects = traced->rooted[root][node];
            all += objects;
            if (objects > 0 && root != ANY_NODE.index)
                add_relaxed(&node_figures.rooted[root][node], objects);
        }
    }
    add_relaxed(&node_figures.local_objects, all - traced->remote);
    add_relaxed(&node_figures.remote_objects, traced->remote);
    add_relaxed(&node_figures.local_steals, steals->local);
    add_relaxed(&node_figures.remote_steals, steals->remote);
    *traced = (struct traced_objects){0};
    *steals = (struct steals){0};
}

void forget_rooted_objects(void)
{
    for (size_t root = 0; has_nodes() && root < space.home_count; root++)
        for (size_t node = 0; node < space.home_count; node++)
            store_relaxed(&node_figures.rooted[root][node], 0);
}

double locality_trace(void)
{
    double trace = 0;
    size_t with_roots = 0;
    for (size_t root = 0; root < space.home_count; root++) {
        const uint64_t at_home = load_relaxed(&node_figures.rooted[root][root]);
        uint64_t all = at_home;
        for (size_t node = 0; node < space.home_count; node++)
            all += node == root ? 0 : load_relaxed(&node_figures.rooted[root][node]);
        with_roots += all > 0;
        trace += all > 0 ? (double)at_home / (double)all : 0;
    }
    return with_roots > 0 ? trace / (double)with_roots : -1;
}
