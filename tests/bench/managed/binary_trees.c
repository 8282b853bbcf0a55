/* Binary trees, in the shape that the Benchmarks Game gives them: one tree to stretch the heap, one
 * that lives to the end, and at every other depth as many short-lived ones as make the same number
 * of nodes. The threads share out the short-lived trees. BinaryTrees.java does the same. */

#include "figures.h"
#include "heap.h"
#include "threads.h"
#include "workloads.h"

enum {
    LEAST_DEPTH = 4,
    DEPTH_STEP = 2,
    GREATEST_DEPTH = 30,
};

struct branch {
    ref left, right;
};

/* NOLINTBEGIN(misc-no-recursion): no deeper than the tree */

static struct branch *new_tree(unsigned depth)
{
    struct branch *const left = depth > 0 ? new_tree(depth - 1) : NULL;
    struct branch *const right = depth > 0 ? new_tree(depth - 1) : NULL;
    struct branch *const tree = NEW(struct branch, left, right);
    store(&tree->left, left);
    store(&tree->right, right);
    return tree;
}

/* Freeing on the way spares malloc a second walk. */
static uint64_t count_and_release(struct branch *tree)
{
    struct branch *const left = load(&tree->left);
    const uint64_t below =
        left ? count_and_release(left) + count_and_release(load(&tree->right)) : 0;
    release(tree);
    return below + 1;
}

/* NOLINTEND(misc-no-recursion) */

/* Not inlined, so that no pointer to the dead tree stays in the caller's frame. */
static __attribute__((noinline)) uint64_t short_lived_tree(unsigned depth)
{
    return count_and_release(new_tree(depth));
}

static uint64_t half_of_short_lived_trees(unsigned greatest_depth)
{
    uint64_t nodes = 0;
    for (unsigned depth = LEAST_DEPTH; depth <= greatest_depth; depth += DEPTH_STEP) {
        const uint64_t trees = (uint64_t)1 << (greatest_depth - depth + LEAST_DEPTH);
        for (uint64_t i = 0; i < trees / 2; i++)
            nodes += short_lived_tree(depth);
    }
    return nodes;
}

static uint64_t binary_trees(unsigned threads, unsigned depth)
{
    if (depth > GREATEST_DEPTH)
        errx(2, "the depth is at most %d", GREATEST_DEPTH);
    uint64_t nodes = short_lived_tree(depth + 1);
    struct branch *const long_lived = new_tree(depth);
    for (unsigned halves = 0; halves < 2; halves += threads)
        nodes += sum_over_threads(threads, half_of_short_lived_trees, depth);
    nodes += count_and_release(long_lived);
    write_pause_figures();
    return nodes;
}

uint64_t binary_trees_one_thread(unsigned depth)
{
    return binary_trees(1, depth);
}

uint64_t binary_trees_two_threads(unsigned depth)
{
    return binary_trees(2, depth);
}
