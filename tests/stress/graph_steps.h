/* The random steps of one thread. */
#pragma once

#include "stress/graph_edges.h"
#include "stress/graph_roots.h"

enum {
    HAND = 6
};

/* Lies on the thread's stack. No node in the hand is null. */
struct mutator {
    struct random random;
    struct node hand[HAND];
};

/* Refers to a number that threads replace with the next by compare-and-swap, under no lock. */
static hh_handle tally;
static _Atomic uint64_t expected_tally;

static size_t odds_of_a_cycle;

static inline size_t below(struct mutator *self, size_t limit)
{
    return random_below(&self->random, limit);
}

static inline struct node any_held(struct mutator *self)
{
    const struct node node = self->hand[below(self, HAND)];
    return node_checked(node.object, node.shadow);
}

static inline void hold(struct mutator *self, struct node node)
{
    if (node.object)
        self->hand[below(self, HAND)] = node;
}

/* Favours both ends, so that a large object's edges are met again. */
static inline size_t any_edge(struct mutator *self, struct node node)
{
    const size_t count = node.shadow->edge_count;
    const size_t index = below(self, count > 4 && below(self, 4) ? 4 : count);
    return below(self, 2) ? index : count - 1 - index;
}

/* Mostly small; sometimes around 128 KiB, where objects become large; or several pages. */
static inline size_t any_count(struct mutator *self)
{
    if (below(self, 600) == 0)
        return below(self, 2) ? 128 * KIB / sizeof(hh_ref) - 6 + below(self, 8)
                              : 1 + below(self, 600 * KIB / sizeof(hh_ref));
    return 1 + below(self, below(self, 16) ? 8 : 300);
}

static inline struct node any_new(struct mutator *self)
{
    const enum kind kind = below(self, 4) ? (enum kind)below(self, KINDS) : PLAIN;
    const size_t count = any_count(self);
    return node_new(kind, count, random_next(&self->random));
}

static inline void walk(struct mutator *self, struct node node)
{
    for (size_t left = below(self, 12); left > 0 && node.shadow->edge_count > 0; left--) {
        const struct node next = edge_follow(node, any_edge(self, node));
        if (next.object)
            node = next;
        node_visit(node);
    }
    hold(self, node);
}

static inline void walk_from_root(struct mutator *self, struct node unused)
{
    const struct node node = root_get(below(self, ROOTS));
    if (node.object)
        walk(self, node);
}

static inline void insert(struct mutator *self, struct node node)
{
    const size_t index = any_edge(self, node);
    const struct node fresh = any_new(self);
    if (fresh.shadow->edge_count > 0)
        edge_set(fresh, any_edge(self, fresh), edge_follow(node, index));
    edge_set(node, index, fresh);
}

static inline void link_or_cut(struct mutator *self, struct node node)
{
    const size_t index = any_edge(self, node);
    edge_set(node, index, below(self, 4) ? any_held(self) : (struct node){0});
}

/* Takes what may be the only reference to a node, and hides it where the marker may have been. */
static inline void transplant(struct mutator *self, struct node node)
{
    const struct node to = any_held(self);
    const size_t index = any_edge(self, node);
    const struct node moved = edge_follow(node, index);
    if (moved.object && to.shadow->edge_count > 0) {
        edge_set(node, index, (struct node){0});
        edge_set(to, any_edge(self, to), moved);
    }
}

/* Expects a node from the hand where it can, so that no load has just healed the slot. */
static inline void swap(struct mutator *self, struct node node)
{
    if (node.shadow->kind == CONSERVATIVE)
        return;
    const size_t index = any_edge(self, node);
    struct node expected = below(self, 2) ? any_held(self) : (struct node){0};
    for (size_t i = 0; i < HAND; i++)
        if (self->hand[i].shadow == node.shadow->edges[index])
            expected = self->hand[i];
    edge_swap(node, index, expected, any_held(self));
}

static inline void copy(struct mutator *self, struct node to)
{
    const struct node from = any_held(self);
    if (!has_row_of_refs(to) || !has_row_of_refs(from))
        return;
    const size_t to_index = any_edge(self, to);
    const size_t from_index = any_edge(self, from);
    const size_t room = to.shadow->edge_count - to_index;
    const size_t available = from.shadow->edge_count - from_index;
    edges_copy(to, to_index, from, from_index,
               below(self, 1 + (room < available ? room : available)));
}

static inline void note_collected(void *shadow)
{
    ((struct shadow *)shadow)->collected = true;
}

/* Before it refuses, the runtime runs an ordinary cycle and then slides the heap. */
static inline void ask_for_too_much(void)
{
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    CHECK(!hh_new_data(stats.max_heap_bytes - 1) && errno == ENOMEM);
}

static inline void use_runtime(struct mutator *self, struct node node)
{
    const size_t choice = below(self, 1000);
    if (choice < 400)
        root_set(below(self, ROOTS), choice < 10 ? (struct node){0} : node);
    else if (choice < 700)
        node_check_hash(node);
    else if (choice < 900)
        CHECK(hh_add_finalizer(node.object, note_collected, node.shadow) == 0);
    else if (below(self, odds_of_a_cycle) >= 10)
        hh_run_finalizers();
    else if (below(self, 4))
        hh_collect();
    else
        ask_for_too_much();
}

static inline void add_to_tally(struct mutator *self, struct node unused)
{
    hh_ref *const slot = hh_deref(tally);
    uint64_t *const next = hh_new_data(sizeof *next);
    CHECK(next);
    uint64_t *latest;
    do {
        latest = hh_load(slot);
        *next = latest ? *latest + 1 : 1;
    } while (!hh_compare_and_swap(slot, latest, next));
    expected_tally++;
}

static inline void step(struct mutator *self)
{
    static void (*const steps[])(struct mutator *, struct node) = {
        walk,   walk_from_root, walk_from_root, walk_from_root, insert,      insert,       insert,
        insert, link_or_cut,    transplant,     swap,           use_runtime, add_to_tally, copy,
    };
    const struct node node = any_held(self);
    if (node.shadow->edge_count > 0)
        steps[below(self, COUNT_OF(steps))](self, node);
    else if (below(self, 2))
        walk_from_root(self, node);
    else
        hold(self, any_new(self));
}
