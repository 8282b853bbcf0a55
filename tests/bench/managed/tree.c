/* A binary search tree, filled in random order. One key in 64 is then searched for, in an order
 * that does not repeat. */

#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    NODES = 4 << 20,
    HOT_KEYS = 64 << 10,
    BATCH = 32,
};

struct tree_node {
    ref children[2];
    uint32_t key;
    uint32_t value;
};

/* Each step can be undone, so no two keys are the same. */
static uint32_t nth_key(uint32_t n)
{
    for (int round = 0; round < 3; round++)
        n = (n ^ n >> 15) * 2654435761U;
    return n;
}

static struct tree_node *new_node(uint32_t n)
{
    struct tree_node *const node = NEW(struct tree_node, children);
    store(&node->children[0], NULL);
    store(&node->children[1], NULL);
    node->key = nth_key(n);
    node->value = n;
    return node;
}

/* The nodes go down the tree side by side, so that their cache misses overlap. One at a time, the
 * filling would take longer than the searches. */
static void insert_batch(struct tree_node *root, uint32_t first)
{
    struct tree_node *nodes[BATCH], *parents[BATCH];
    for (uint32_t i = 0; i < BATCH; i++) {
        nodes[i] = new_node(first + i);
        parents[i] = root;
    }
    for (uint32_t left = BATCH; left > 0;)
        for (uint32_t i = 0; i < BATCH; i++) {
            if (!parents[i])
                continue;
            ref *const slot = &parents[i]->children[nodes[i]->key > parents[i]->key];
            parents[i] = load(slot);
            __builtin_prefetch(parents[i]);
            if (!parents[i]) {
                store(slot, nodes[i]);
                left--;
            }
        }
}

static uint32_t search(struct tree_node *node, uint32_t key)
{
    while (node && node->key != key)
        node = load(&node->children[key > node->key]);
    return node ? node->value : 0;
}

uint64_t tree_search_hot_keys(unsigned passes)
{
    struct tree_node *const root = new_node(NODES);
    for (uint32_t n = 0; n < NODES; n += BATCH)
        insert_batch(root, n);

    uint64_t sum = 0, seed = 1;
    for (uint64_t i = 0; i < (uint64_t)passes * HOT_KEYS; i++)
        sum += search(root, nth_key(random_below(&seed, HOT_KEYS) * (NODES / HOT_KEYS)));
    return sum;
}
