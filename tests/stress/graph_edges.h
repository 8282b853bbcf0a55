/* Reading and changing an edge in the heap and in the model at once.
 *
 * Readers take no lock, so that barriers race with each other and with stores to the same slot. */
#pragma once

#include "stress/graph_node.h"

#include <sched.h>

/* Where a raw pointer aims: at the start of its target, inside it, or just past its end. */
static inline size_t raw_offset(const struct shadow *target)
{
    if (!target || target->tag % 3 == 0)
        return 0;
    return target->tag % 3 == 1 ? target->tag % target->bytes : target->bytes;
}

static inline struct node edge_follow(struct node from, size_t index)
{
    const bool raw = from.shadow->kind == CONSERVATIVE;
    for (;; sched_yield()) {
        const unsigned version = from.shadow->version;
        char *const found = raw ? __atomic_load_n((char **)edge_at(from, index), __ATOMIC_ACQUIRE)
                                : hh_load(edge_at(from, index));
        struct shadow *const target = from.shadow->edges[index];
        if (version % 2 == 0 && version == from.shadow->version)
            return node_checked(raw && found ? found - raw_offset(target) : found, target);
    }
}

static inline void begin_change(struct shadow *shadow)
{
    CHECK(pthread_mutex_lock(&shadow->lock) == 0);
    shadow->version++;
}

static inline void end_change(struct shadow *shadow)
{
    shadow->version++;
    CHECK(pthread_mutex_unlock(&shadow->lock) == 0);
}

static inline void edge_set(struct node from, size_t index, struct node to)
{
    begin_change(from.shadow);
    if (from.shadow->kind == CONSERVATIVE)
        __atomic_store_n((uintptr_t *)edge_at(from, index),
                         (uintptr_t)to.object + raw_offset(to.shadow), __ATOMIC_RELEASE);
    else
        hh_store(edge_at(from, index), to.object);
    from.shadow->edges[index] = to.shadow;
    end_change(from.shadow);
}

/* Not for a conservative object. */
static inline void edge_swap(struct node from, size_t index, struct node expected, struct node to)
{
    begin_change(from.shadow);
    const bool swapped = hh_compare_and_swap(edge_at(from, index), expected.object, to.object);
    CHECK(swapped == (from.shadow->edges[index] == expected.shadow));
    if (swapped)
        from.shadow->edges[index] = to.shadow;
    end_change(from.shadow);
}

static inline bool has_row_of_refs(struct node node)
{
    return node.shadow->kind == PLAIN || node.shadow->kind == TAILED || node.shadow->kind == REFS;
}

/* Both have a row of references, and may be the same node. */
static inline void edges_copy(struct node to, size_t to_index, struct node from, size_t from_index,
                              size_t count)
{
    struct shadow *const first = to.shadow < from.shadow ? to.shadow : from.shadow;
    struct shadow *const second = to.shadow < from.shadow ? from.shadow : to.shadow;
    begin_change(first);
    if (second != first)
        begin_change(second);
    hh_copy_refs(edge_at(to, to_index), edge_at(from, from_index), count);
    for (size_t done = 0; done < count; done++) {
        const size_t i = to_index < from_index ? done : count - 1 - done;
        to.shadow->edges[to_index + i] = from.shadow->edges[from_index + i];
    }
    if (second != first)
        end_change(second);
    end_change(first);
}
