/* The roots that all threads share, each holding its node in one of the ways the API offers. */
#pragma once

#include "stress/graph_node.h"

enum {
    ROOTS = 512
};

enum hold {
    BY_HANDLE,
    BY_RETARGETED_HANDLE,
    BY_WEAK_HANDLE,
    BY_PIN,
    BY_VARIABLE,
    HOLDS
};

/* From malloc, so `pinned` is not scanned. */
static struct root {
    pthread_mutex_t lock;
    struct shadow *shadow;
    hh_handle handle;
    hh_weak weak;
    void *pinned;
} * roots;

static void *root_variables[ROOTS];

static inline void roots_create(void)
{
    roots = calloc(ROOTS, sizeof *roots);
    CHECK(roots);
    for (size_t i = 0; i < ROOTS; i++)
        CHECK(pthread_mutex_init(&roots[i].lock, NULL) == 0);
}

static inline void root_set(size_t index, struct node node)
{
    struct root *const root = &roots[index];
    CHECK(pthread_mutex_lock(&root->lock) == 0);
    switch (index % HOLDS) {
    case BY_HANDLE:
        hh_handle_release(root->handle);
        root->handle = hh_handle_new(node.object);
        break;
    case BY_RETARGETED_HANDLE:
        if (root->handle.bits)
            hh_handle_set(root->handle, node.object);
        else
            root->handle = hh_handle_new(node.object);
        break;
    case BY_WEAK_HANDLE:
        hh_weak_release(root->weak);
        root->weak = hh_weak_new(node.object);
        break;
    case BY_PIN:
        CHECK(!node.object || hh_pin(node.object) == 0);
        CHECK(!root->pinned || hh_unpin(root->pinned) == 0);
        root->pinned = node.object;
        break;
    default:
        root_variables[index] = node.object;
    }
    root->shadow = node.shadow;
    CHECK(pthread_mutex_unlock(&root->lock) == 0);
}

/* A cleared weak handle marks its shadow, so that meeting the node again fails. */
static inline struct node root_get(size_t index)
{
    struct root *const root = &roots[index];
    CHECK(pthread_mutex_lock(&root->lock) == 0);
    void *object;
    switch (index % HOLDS) {
    case BY_WEAK_HANDLE:
        object = hh_weak_get(root->weak);
        if (!object && root->shadow) {
            root->shadow->collected = true;
            root->shadow = NULL;
        }
        break;
    case BY_PIN:
        object = root->pinned;
        break;
    case BY_VARIABLE:
        object = root_variables[index];
        break;
    default:
        object = hh_deref(root->handle);
    }
    const struct node node = node_checked(object, root->shadow);
    CHECK(pthread_mutex_unlock(&root->lock) == 0);
    return node;
}
