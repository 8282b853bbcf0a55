/* Objects of many lifetimes, after Ellis, Kovac and Boehm's GCBench and with its sizes. A tree and
 * an array of numbers live throughout, beside temporary trees. Those built top-down store young
 * objects into older ones; those built bottom-up never do. Each thread does all of it. */

#include "figures.h"
#include "heap.h"
#include "threads.h"
#include "workloads.h"

enum {
    STRETCH_DEPTH = 18,
    LONG_LIVED_DEPTH = 16,
    LEAST_DEPTH = 4,
    GREATEST_DEPTH = 16,
    DEPTH_STEP = 2,
    NUMBERS = 500000,
};

/* 32 bytes with hotheap's header, and in each peer's size class. */
struct fork {
    ref left, right;
    uint32_t payload[2];
};

static inline struct fork *new_fork(struct fork *left, struct fork *right)
{
    struct fork *const fork = NEW(struct fork, left, right);
    store(&fork->left, left);
    store(&fork->right, right);
    fork->payload[0] = fork->payload[1] = 1;
    return fork;
}

/* NOLINTBEGIN(misc-no-recursion): no deeper than the tree */

static void populate(struct fork *tree, unsigned depth)
{
    if (depth == 0)
        return;
    store(&tree->left, new_fork(NULL, NULL));
    store(&tree->right, new_fork(NULL, NULL));
    populate(load(&tree->left), depth - 1);
    populate(load(&tree->right), depth - 1);
}

static struct fork *build_bottom_up(unsigned depth)
{
    if (depth == 0)
        return new_fork(NULL, NULL);
    struct fork *const left = build_bottom_up(depth - 1);
    return new_fork(left, build_bottom_up(depth - 1));
}

/* GCBench drops its trees unread. Here every heap reads them, or only malloc would pay for a walk.
 */
static uint64_t sum_and_release(struct fork *tree)
{
    struct fork *const left = load(&tree->left);
    uint64_t sum = tree->payload[0];
    if (left)
        sum += sum_and_release(left) + sum_and_release(load(&tree->right));
    release(tree);
    return sum;
}

/* NOLINTEND(misc-no-recursion) */

static struct fork *build_top_down(unsigned depth)
{
    struct fork *const tree = new_fork(NULL, NULL);
    populate(tree, depth);
    return tree;
}

/* Not inlined, so that no pointer to a dead tree stays in the caller's frame. */
static __attribute__((noinline)) uint64_t temporary_tree(struct fork *(*build)(unsigned depth),
                                                         unsigned depth)
{
    return sum_and_release(build(depth));
}

static uint64_t nodes_in_tree(unsigned depth)
{
    return ((uint64_t)2 << depth) - 1;
}

static uint64_t temporary_trees(unsigned depth)
{
    const uint64_t trees = 2 * nodes_in_tree(STRETCH_DEPTH) / nodes_in_tree(depth);
    uint64_t sum = 0;
    for (uint64_t i = 0; i < trees; i++)
        sum += temporary_tree(build_top_down, depth);
    for (uint64_t i = 0; i < trees; i++)
        sum += temporary_tree(build_bottom_up, depth);
    return sum;
}

static uint64_t mix_lifetimes(unsigned passes)
{
    uint64_t sum = temporary_tree(build_bottom_up, STRETCH_DEPTH);
    struct fork *const long_lived = build_top_down(LONG_LIVED_DEPTH);
    double *const numbers = new_data(NUMBERS * sizeof *numbers);
    for (unsigned i = 0; i < NUMBERS; i++)
        numbers[i] = 1.0 / (i + 1);

    for (unsigned pass = 0; pass < passes; pass++)
        for (unsigned depth = LEAST_DEPTH; depth <= GREATEST_DEPTH; depth += DEPTH_STEP)
            sum += temporary_trees(depth);

    for (unsigned i = 0; i < NUMBERS; i++)
        sum += (uint64_t)(numbers[i] * NUMBERS);
    release(numbers);
    return sum + sum_and_release(long_lived);
}

static uint64_t lifetimes(unsigned threads, unsigned passes)
{
    const uint64_t sum = sum_over_threads(threads, mix_lifetimes, passes);
    write_pause_figures();
    return sum;
}

uint64_t lifetimes_one_thread(unsigned passes)
{
    return lifetimes(1, passes);
}

uint64_t lifetimes_two_threads(unsigned passes)
{
    return lifetimes(2, passes);
}
