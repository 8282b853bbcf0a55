/* NUMA nodes as hotheap numbers them: from 0 without gaps, whatever the kernel's numbers are. */
#pragma once

#include "base/bits.h"

enum {
    MAX_NODES = 16,
    NODE_ID_LIMIT = 1024, /* of the kernel's numbers */
};

struct node {
    uint8_t index;
};

/* For what belongs to no node in particular. */
#define ANY_NODE ((struct node){MAX_NODES})

static inline bool same_node(struct node a, struct node b)
{
    return a.index == b.index;
}

struct node_set {
    uint32_t bits;
};

#define ALL_NODES ((struct node_set){UINT32_MAX})

static inline struct node_set only_node(struct node node)
{
    return (struct node_set){(uint32_t)bit(node.index)};
}

static inline bool node_set_has(struct node_set set, struct node node)
{
    return set.bits & only_node(node).bits;
}

static inline void node_set_add(struct node_set *set, struct node node)
{
    set->bits |= only_node(node).bits;
}
