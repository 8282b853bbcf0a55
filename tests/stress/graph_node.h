/* A managed object and its shadow: what the model knows of it, kept in memory from malloc.
 *
 * Every kind of object is seen as some edges and some words. Word 0 counts visits, so that a write
 * to a corpse shows; word i holds tag + i. Shadows are never freed. */
#pragma once

#include "programs/support.h"
#include "stress/random.h"

#include <hotheap.h>
#include <pthread.h>
#include <stdatomic.h>

enum kind {
    PLAIN,
    ARRAY,
    TAILED,
    REFS,
    DATA,
    CONSERVATIVE,
    KINDS
};

struct shadow {
    enum kind kind;
    size_t bytes;
    size_t edge_count;
    size_t word_count;
    uint64_t tag;
    _Atomic uint64_t visits;
    _Atomic uint32_t hash;  /* 0 until it is asked for */
    _Atomic bool collected; /* says a weak handle or a finalizer */
    unsigned audit;         /* the latest that reached it */

    pthread_mutex_t lock;     /* held to change edges */
    _Atomic unsigned version; /* odd meanwhile */
    struct shadow *_Atomic edges[];
};

/* Both are NULL for no node. */
struct node {
    void *object;
    struct shadow *shadow;
};

struct plain {
    uint64_t words[2];
    hh_ref edges[3];
};

struct element {
    uint64_t word;
    hh_ref edge;
};

struct tailed {
    uint64_t words[2];
    hh_ref edges[];
};

static inline uint64_t *word_at(struct node node, size_t index)
{
    if (node.shadow->kind == ARRAY)
        return &((struct element *)node.object)[index].word;
    return (uint64_t *)node.object + index;
}

/* An hh_ref, or in a conservative object a raw pointer. */
static inline void *edge_at(struct node node, size_t index)
{
    if (node.shadow->kind == ARRAY)
        return &((struct element *)node.object)[index].edge;
    return (uint64_t *)node.object + node.shadow->word_count + index;
}

static inline struct shadow *shadow_new(enum kind kind, size_t count, uint64_t tag)
{
    const size_t words[KINDS] = {
        [PLAIN] = 2, [ARRAY] = count, [TAILED] = 2, [DATA] = count, [CONSERVATIVE] = 1,
    };
    const size_t edges = kind == PLAIN ? 3 : kind == DATA ? 0 : count;
    struct shadow *const shadow = calloc(1, sizeof *shadow + edges * sizeof shadow->edges[0]);
    CHECK(shadow && pthread_mutex_init(&shadow->lock, NULL) == 0);
    shadow->kind = kind;
    shadow->edge_count = edges;
    shadow->word_count = words[kind];
    shadow->bytes = (edges + words[kind]) * sizeof(uint64_t);
    shadow->tag = tag;
    return shadow;
}

static inline void *object_new(const struct shadow *shadow)
{
    switch (shadow->kind) {
    case PLAIN:
        return hh_new(HH_TYPE(struct plain, edges));
    case ARRAY:
        return hh_new_array(HH_TYPE(struct element, edge), shadow->edge_count);
    case TAILED:
        return hh_new_array(hh_type_with_tail(HH_TYPE(struct tailed),
                                              offsetof(struct tailed, edges), hh_type_ref()),
                            shadow->edge_count);
    case REFS:
        return hh_new_refs(shadow->edge_count);
    case DATA:
        return hh_new_data(shadow->bytes);
    default:
        return hh_new_conservative(shadow->bytes);
    }
}

static inline void node_check_hash(struct node node)
{
    const uint32_t hash = hh_identity_hash(node.object);
    const uint32_t before = atomic_exchange(&node.shadow->hash, hash);
    CHECK(hash != 0 && (before == 0 || before == hash));
}

/* `count` is at least 1. */
static inline struct node node_new(enum kind kind, size_t count, uint64_t tag)
{
    struct shadow *const shadow = shadow_new(kind, count, tag);
    const struct node node = {object_new(shadow), shadow};
    CHECK(node.object && (uintptr_t)node.object % 16 == 0);
    CHECK(is_filled(node.object, 0, shadow->bytes));
    for (size_t i = 1; i < shadow->word_count; i++)
        *word_at(node, i) = tag + i;
    if (shadow->word_count < 2) /* nothing else tells it from others */
        node_check_hash(node);
    return node;
}

/* Checks that the object is the shadow's, in constant time. */
static inline struct node node_checked(void *object, struct shadow *shadow)
{
    const struct node node = {object, shadow};
    CHECK(!object == !shadow);
    if (!object)
        return node;
    CHECK(!shadow->collected);
    if (shadow->word_count < 2)
        node_check_hash(node);
    else
        CHECK(*word_at(node, shadow->word_count - 1) == shadow->tag + shadow->word_count - 1);
    return node;
}

static inline void node_visit(struct node node)
{
    if (node.shadow->word_count > 0) {
        __atomic_fetch_add(word_at(node, 0), 1, __ATOMIC_SEQ_CST);
        node.shadow->visits++;
    }
}

/* Only while no other thread runs. */
static inline void node_check_words(struct node node)
{
    for (size_t i = 0; i < node.shadow->word_count; i++)
        CHECK(*word_at(node, i) == (i == 0 ? node.shadow->visits : node.shadow->tag + i));
    if (node.shadow->hash)
        node_check_hash(node);
}
