/* The load-site paper's benchmark. Lookups in a balanced tree load the value of the leaf that they
 * find, but only to see that there is one. So for N keys in use, 2N nodes of 48 bytes stay hot, and
 * N values of 512 bytes only look so. */

#include "figures.h"
#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    KEYS = 1 << 18,
    KEYS_IN_USE = 1 << 16,
    GARBAGE_PERIOD = 1 << 8,
    GARBAGE_VALUES = 1 << 4,
};

/* The sizes are the paper's, headers included. */
struct value {
    uint64_t fields[63];
};

struct node {
    ref children[2];
    ref value;
    uint64_t key; /* the least on the right; of a leaf, its own */
    uint64_t is_leaf;
};

/* NOLINTNEXTLINE(misc-no-recursion): 19 levels */
static struct node *build(uint32_t first, uint32_t count)
{
    struct node *const node = NEW(struct node, children, value);
    node->key = first + count / 2;
    node->is_leaf = count == 1;
    store(&node->value, NEW_LEAF(struct value));
    if (count > 1) {
        store(&node->children[0], build(first, count / 2));
        store(&node->children[1], build(first + count / 2, count / 2));
    }
    return node;
}

static struct node *step(struct node *node, uint32_t key)
{
    return load(&node->children[key >= node->key]);
}

static struct value *look_up(struct node *node, uint32_t key)
{
    while (!node->is_leaf)
        node = step(node, key);
    return load(&node->value);
}

/* NOLINTNEXTLINE(misc-no-recursion): 19 levels */
static size_t list_nodes_in_use(struct node *node, uintptr_t *addresses)
{
    size_t count = 1;
    addresses[0] = (uintptr_t)node;
    if (node->is_leaf)
        return count;
    count += list_nodes_in_use(step(node, 0), addresses + count);
    if (node->key < KEYS_IN_USE)
        count += list_nodes_in_use(step(node, KEYS), addresses + count);
    return count;
}

static int compare_addresses(const void *a, const void *b)
{
    return (*(const uintptr_t *)a > *(const uintptr_t *)b) -
           (*(const uintptr_t *)a < *(const uintptr_t *)b);
}

static uint64_t bytes_of_pages(const uintptr_t *sorted, size_t count, uintptr_t page_size)
{
    uint64_t pages = 1;
    for (size_t i = 1; i < count; i++)
        pages += sorted[i] / page_size != sorted[i - 1] / page_size;
    return pages * page_size;
}

/* From the addresses, which is exact: the kernel's bits would count the garbage too. */
static void write_touched_pages(struct node *root)
{
    uintptr_t *const addresses = checked(calloc(3 * KEYS_IN_USE, sizeof *addresses));
    const size_t count = list_nodes_in_use(root, addresses);
    qsort(addresses, count, sizeof *addresses, compare_addresses);
    write_figure("touched_pages_bytes", bytes_of_pages(addresses, count, 4 << 10));
    write_figure("touched_frames_bytes", bytes_of_pages(addresses, count, 2 << 20));
    free(addresses);
}

uint64_t hcskiller(unsigned millions)
{
    struct node *const root = build(0, KEYS);
    uint64_t found = 0, seed = 1;
    for (uint64_t i = 0; i < millions * UINT64_C(1000000); i++) {
        found += look_up(root, random_below(&seed, KEYS_IN_USE)) != NULL;
        for (int j = 0; i % GARBAGE_PERIOD == 0 && j < GARBAGE_VALUES; j++)
            NEW_LEAF(struct value);
    }
    write_touched_pages(root);
    return found;
}
