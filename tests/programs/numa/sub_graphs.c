/* Trees for the collector's workers to trace. The report says how they went about it. */
#include "crowd.h"

enum {
    DEPTH = 15,
    TREE_NODES = (1 << DEPTH) - 1,
    ROUNDS = 3,
};

struct tree {
    hh_ref children[2];
    size_t depth;
};

static hh_handle roots[MOST_HOMES];

/* NOLINTBEGIN(misc-no-recursion): no deeper than the tree */

static struct tree *tree_new(size_t depth)
{
    struct tree *const tree = hh_new(HH_TYPE(struct tree, children));
    CHECK(tree);
    tree->depth = depth;
    for (size_t i = 0; depth > 1 && i < 2; i++)
        hh_store(&tree->children[i], tree_new(depth - 1));
    return tree;
}

/* Asks the kernel about the upper levels and some of the leaves. */
static bool lies_on(struct tree *tree, size_t depth, int node)
{
    CHECK(tree->depth == depth);
    for (size_t i = 0; depth > 1 && i < (depth > DEPTH - 7 ? 2 : 1); i++)
        if (!lies_on(hh_load(&tree->children[i]), depth - 1, node))
            return false;
    return node_of(tree) == node;
}

/* NOLINTEND(misc-no-recursion) */

static void plant_tree(int node)
{
    roots[node] = hh_handle_new(tree_new(DEPTH));
}

static void collect_young_and_old(void)
{
    collect_young();
    CHECK(stats_now().bytes_survived >= TREE_NODES * CELL_BYTES);
    for (int round = 0; round < ROUNDS; round++)
        collect();
}

static void one_sub_graph_per_node(char **arguments)
{
    (void)arguments;
    on_every_node(plant_tree);
    collect_young_and_old();
    for (int node = 0; node < home_count(); node++)
        CHECK(lies_on(hh_deref(roots[node]), DEPTH, node));
}

/* Leaves one root, which is on the node that this runs on. */
OWN_FRAME static void join_trees(void)
{
    hh_ref *const trunk = hh_new_refs(MOST_HOMES);
    for (int node = 0; node < home_count(); node++) {
        hh_store(&trunk[node], hh_deref(roots[node]));
        hh_handle_release(roots[node]);
    }
    roots[0] = hh_handle_new(trunk);
}

static void join_trees_on_node_1(int node)
{
    if (node == 1)
        join_trees();
}

static void a_young_sub_graph_goes_to_its_root(char **arguments)
{
    (void)arguments;
    on_every_node(plant_tree);
    on_every_node(join_trees_on_node_1);
    collect_young();
    hh_ref *const trunk = hh_deref(roots[0]);
    for (int node = 0; node < home_count(); node++)
        CHECK(lies_on(hh_load(&trunk[node]), DEPTH, 1));
}

/* The trees are old before they are joined, so every node keeps one, and gets a worker. */
static void all_the_work_hangs_from_one_node(char **arguments)
{
    const bool awaits_thieves = arguments[0] != NULL;
    on_every_node(plant_tree);
    collect();
    on_every_node(join_trees_on_node_1);
    WAIT_UNTIL((collect(), hh_write_report("report.json") == 0) && stats_now().cycles > ROUNDS &&
               (!awaits_thieves || report_number("report.json", "remote_steals") > 0));
    CHECK(stats_now().live_bytes >= (size_t)home_count() * TREE_NODES * CELL_BYTES);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(one_sub_graph_per_node),
        SCENARIO(a_young_sub_graph_goes_to_its_root),
        SCENARIO(all_the_work_hangs_from_one_node),
    };
    return RUN_SCENARIO(argv, scenarios);
}
