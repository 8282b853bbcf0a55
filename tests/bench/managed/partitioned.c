/* The main thread builds a forest. Then a thread on each processor takes every so-manyth tree for
 * its own, reads those over and over, and replaces a few each time. So on a machine with several
 * nodes the data starts on one, and each page of it has users on all. */

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

#include "heap.h"
#include "workloads.h"

enum {
    DEPTH = 8,
    TREES_PER_MIB = 64,
    PASSES_PER_REPLACEMENT = 16,
};

struct branch {
    ref left, right;
};

struct forester {
    pthread_t thread;
    size_t processor;
    size_t first_tree;
    uint64_t branches;
};

static struct {
    ref *trees;
    size_t count;
    size_t foresters;
    unsigned passes;
} forest;

/* NOLINTBEGIN(misc-no-recursion): no deeper than the tree */

static struct branch *new_tree(unsigned depth)
{
    struct branch *const tree = NEW(struct branch, left, right);
    store(&tree->left, depth > 0 ? new_tree(depth - 1) : NULL);
    store(&tree->right, depth > 0 ? new_tree(depth - 1) : NULL);
    return tree;
}

static uint64_t count_branches(struct branch *tree, bool releases)
{
    struct branch *const left = load(&tree->left);
    const uint64_t below =
        left ? count_branches(left, releases) + count_branches(load(&tree->right), releases) : 0;
    if (releases)
        release(tree);
    return below + 1;
}

/* NOLINTEND(misc-no-recursion) */

static void stay_on(size_t processor)
{
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(processor, &only);
    if (sched_setaffinity(0, sizeof only, &only) != 0)
        err(1, "sched_setaffinity");
}

static void *tend_own_trees(void *argument)
{
    struct forester *const self = argument;
    uint64_t branches = 0;
    stay_on(self->processor);
    for (unsigned pass = 0; pass < forest.passes; pass++) {
        for (size_t i = self->first_tree; i < forest.count; i += forest.foresters) {
            const bool is_replaced =
                i % 3 == 0 && (i / forest.foresters + pass) % PASSES_PER_REPLACEMENT == 0;
            branches += count_branches(load(&forest.trees[i]), is_replaced);
            if (is_replaced)
                store(&forest.trees[i], new_tree(DEPTH));
        }
    }
    self->branches = branches;
    return NULL;
}

static uint64_t partitioned(size_t mib_per_thread, unsigned passes)
{
    static struct forester foresters[CPU_SETSIZE];
    cpu_set_t processors;
    if (sched_getaffinity(0, sizeof processors, &processors) != 0)
        err(1, "sched_getaffinity");
    forest.foresters = (size_t)CPU_COUNT(&processors);
    forest.count = forest.foresters * mib_per_thread * TREES_PER_MIB;
    forest.passes = passes;
    forest.trees = new_refs(forest.count);
    for (size_t i = 0; i < forest.count; i++)
        store(&forest.trees[i], new_tree(DEPTH));

    size_t started = 0;
    for (size_t processor = 0; processor < CPU_SETSIZE; processor++) {
        if (!CPU_ISSET(processor, &processors))
            continue;
        struct forester *const forester = &foresters[started];
        *forester = (struct forester){.processor = processor, .first_tree = started++};
        if (pthread_create(&forester->thread, NULL, tend_own_trees, forester) != 0)
            errx(1, "cannot start a thread");
    }
    uint64_t branches = 0;
    for (size_t i = 0; i < started; i++) {
        pthread_join(foresters[i].thread, NULL);
        branches += foresters[i].branches;
    }
    return branches;
}

uint64_t partitioned_forest(unsigned passes)
{
    return partitioned(64, passes);
}

uint64_t partitioned_grove(unsigned passes)
{
    return partitioned(4, passes);
}
