/* An audit compares the whole reachable graph with the model, while no other thread uses either. */
#pragma once

#include "stress/graph_steps.h"

static unsigned audits;

static struct pending {
    struct pending *next;
    hh_handle handle;
    struct shadow *shadow;
} * pending;

static inline void audit_later(struct node node)
{
    if (!node.object || node.shadow->audit == audits)
        return;
    node.shadow->audit = audits;
    struct pending *const entry = malloc(sizeof *entry);
    CHECK(entry);
    *entry = (struct pending){pending, hh_handle_new(node.object), node.shadow};
    pending = entry;
}

/* Returns how many nodes it reached. */
static inline size_t audit(void)
{
    audits++;
    for (size_t i = 0; i < ROOTS; i++)
        audit_later(root_get(i));
    size_t reached = 0;
    for (; pending; reached++) {
        struct pending *const entry = pending;
        pending = entry->next;
        const struct node node = node_checked(hh_deref(entry->handle), entry->shadow);
        hh_handle_release(entry->handle);
        free(entry);
        node_check_words(node);
        for (size_t i = 0; i < node.shadow->edge_count; i++)
            audit_later(edge_follow(node, i));
    }
    const uint64_t *const counted = hh_load(hh_deref(tally));
    CHECK(counted && *counted == expected_tally);
    return reached;
}
