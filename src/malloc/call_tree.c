#include "malloc/call_tree.h"

#include "base/bits.h"
#include "base/notes.h"
#include "malloc/routes.h"
#include "policy/sampling.h"

enum {
    NODE_LIMIT = 1 << 15,
    BUCKET_BITS = 12,
    DEEPEST = 7,    /* wrappers to see through: a C++ container at -O0 has that many */
    REST_DEPTH = 3, /* a wrapper's light callers are judged together as if this much deeper */
};

struct node {
    struct holding holding;
    struct holding in_heavy_children;
    uint16_t parent; /* a node; for a root, the size class */
    struct call_id call;
    uint16_t next; /* in its hash chain */
    uint16_t heir; /* the child that inherited its pool */
    struct pool_id pool;
    struct route_id route;
    uint8_t depth;
    uint8_t size_class;
    bool heavy;
    bool wrapper;
};

/* The first few are unused, so that a parent's number tells a node from a size class. */
static struct node nodes[NODE_LIMIT];
static size_t node_count = CLASS_COUNT;
static uint16_t buckets[1 << BUCKET_BITS];

static struct node *parent_of(const struct node *node)
{
    return node->depth > 0 ? &nodes[node->parent] : NULL;
}

static uint16_t index_of(const struct node *node)
{
    return (uint16_t)(node - nodes);
}

static struct node *find_or_add(size_t size_class, const struct node *parent, struct call_id call)
{
    const uint16_t above = parent ? index_of(parent) : (uint16_t)size_class;
    uint16_t *const bucket = &buckets[hash_to_bits((size_t)above << 16 | call.index, BUCKET_BITS)];
    for (uint16_t index = *bucket; index; index = nodes[index].next)
        if (nodes[index].parent == above && nodes[index].call.index == call.index)
            return &nodes[index];

    /* The last quarter is for roots, which matter most. */
    if (node_count >= (parent ? NODE_LIMIT / 4 * 3 : NODE_LIMIT)) {
        note_set(NOTE_TABLE_FULL, 0);
        return NULL;
    }
    nodes[node_count] = (struct node){
        .parent = above,
        .call = call,
        .next = *bucket,
        .route = NO_ROUTE,
        .depth = (uint8_t)(parent ? parent->depth + 1 : 0),
        .size_class = (uint8_t)size_class,
    };
    *bucket = (uint16_t)node_count;
    return &nodes[node_count++];
}

static void publish(struct node *node)
{
    const struct call_site *const call = call_site(node->call);
    if (call_module(node->call)->unloaded)
        return;
    const struct route_id parent =
        node->depth > 0 ? parent_of(node)->route : (struct route_id){node->size_class};
    const struct unwind_rule rule = node->wrapper ? call->rule : (struct unwind_rule){0};
    node->route = route_set(parent, call->address, rule, node->pool);
}

/* The heir keeps the pool, and callers with no route of their own go back to shared slabs. */
static void make_wrapper(struct node *deepest)
{
    struct node *chain[DEEPEST + 1];
    size_t length = 0;
    for (struct node *node = deepest; node && !node->wrapper; node = parent_of(node))
        chain[length++] = node;
    while (length > 0) {
        struct node *const node = chain[--length];
        node->wrapper = true;
        node->pool = shared_pool(node->size_class);
        publish(node);
        publish(&nodes[node->heir]);
    }
}

/* Unsigned arithmetic wraps, so this also subtracts. */
static void add_to(struct holding *holding, struct holding change)
{
    holding->bytes += change.bytes;
    holding->samples += change.samples;
}

static void make_heavy(struct node *node)
{
    struct node *const parent = parent_of(node);
    node->heavy = true;
    if (parent)
        add_to(&parent->in_heavy_children, node->holding);
    if (parent && !parent->heir) {
        parent->heir = index_of(node);
        node->pool = parent->pool;
        return;
    }
    node->pool = pool_create(node->size_class);
    if (is_shared(node->pool))
        return;
    make_wrapper(parent);
    publish(node);
}

/* Many light callers can together outweigh a heavy one, and should not share its pages. */
static void separate_rest_if_heavy(struct node *node)
{
    const struct holding rest = {node->holding.bytes - node->in_heavy_children.bytes,
                                 node->holding.samples - node->in_heavy_children.samples};
    if (!node->heir || (node->wrapper && !is_shared(node->pool)) ||
        !is_heavy(rest, node->depth + (size_t)REST_DEPTH))
        return;
    const struct pool_id pool = pool_create(node->size_class);
    if (is_shared(pool))
        return;
    make_wrapper(node);
    node->pool = pool;
    publish(node);
}

static void change_holdings(struct node *deepest, struct holding change)
{
    for (struct node *node = deepest; node; node = parent_of(node)) {
        add_to(&node->holding, change);
        if (node->heavy && node->depth > 0)
            add_to(&parent_of(node)->in_heavy_children, change);
    }
}

static bool is_recursive(const struct stack *stack, size_t depth)
{
    for (size_t inner = 0; inner < depth; inner++)
        if (stack->calls[inner].index == stack->calls[depth].index)
            return true;
    return false;
}

/* Short-lived sites are many, so a root gets children only once it has a sample that lasts. */
static size_t find_path(size_t size_class, const struct stack *stack, struct node **path)
{
    size_t depth = 0;
    for (; depth < min_size(stack->depth, DEEPEST + 1); depth++) {
        if (!stack->calls[depth].index || is_recursive(stack, depth) ||
            (depth > 0 && path[0]->holding.samples == 0))
            break;
        path[depth] = find_or_add(size_class, depth ? path[depth - 1] : NULL, stack->calls[depth]);
        if (!path[depth])
            break;
    }
    return depth;
}

struct node_id call_tree_add(size_t size_class, const struct stack *stack, size_t weight)
{
    struct node *path[DEEPEST + 1];
    const size_t length = find_path(size_class, stack, path);
    if (length == 0)
        return (struct node_id){0};
    change_holdings(path[length - 1], (struct holding){weight, 1});

    size_t heavy = 0;
    for (; heavy < length && (path[heavy]->heavy || is_heavy(path[heavy]->holding, heavy)); heavy++)
        if (!path[heavy]->heavy)
            make_heavy(path[heavy]);
    if (heavy > 0)
        separate_rest_if_heavy(path[heavy - 1]);
    return (struct node_id){index_of(path[length - 1])};
}

void call_tree_remove(struct node_id deepest, size_t weight)
{
    if (deepest.index)
        change_holdings(&nodes[deepest.index], (struct holding){-weight, -(size_t)1});
}
