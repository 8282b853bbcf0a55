/* Structures that only grow, so that every object survives its first collection. A tree lets the
 * collector's threads share the copying, and a list does not. */

#include "figures.h"
#include "heap.h"
#include "workloads.h"

/* 32 bytes with hotheap's header, and in each peer's size class. */
struct link {
    ref first, second;
    uint64_t value;
};

enum {
    LINKS_PER_MIB = (1 << 20) / 32
};

static inline struct link *new_link(struct link *first, uint64_t value)
{
    struct link *const link = NEW(struct link, first, second);
    store(&link->first, first);
    store(&link->second, NULL);
    link->value = value;
    return link;
}

/* NOLINTBEGIN(misc-no-recursion): the tree is balanced */

static struct link *new_tree(uint64_t links)
{
    if (links == 0)
        return NULL;
    struct link *const tree = new_link(NULL, links);
    store(&tree->first, new_tree(links / 2));
    store(&tree->second, new_tree((links - 1) / 2));
    return tree;
}

static uint64_t sum_of(struct link *link)
{
    uint64_t sum = 0;
    for (; link; link = load(&link->first))
        sum += link->value + sum_of(load(&link->second));
    return sum;
}

/* NOLINTEND(misc-no-recursion) */

uint64_t growing_tree(unsigned mib)
{
    const uint64_t sum = sum_of(new_tree((uint64_t)mib * LINKS_PER_MIB));
    write_pause_figures();
    return sum;
}

uint64_t growing_list(unsigned mib)
{
    struct link *head = NULL;
    for (uint64_t i = 0; i < (uint64_t)mib * LINKS_PER_MIB; i++)
        head = new_link(head, i);
    const uint64_t sum = sum_of(head);
    write_pause_figures();
    return sum;
}
