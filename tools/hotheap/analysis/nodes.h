/* What a report says of NUMA nodes. On a machine with one, it says nothing. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* In samples. */
struct node_accesses {
    double all;
    double remote;
};

/* A key of `numa`, or NULL. */
json_t *numa_part(const json_t *report, const char *key);

/* Whether an entry of `nodes` has memory alone, as a cold tier does. */
bool is_far_node(const json_t *node);

/* The accesses to one entry of `nodes`: to malloc's blocks, and perhaps to managed objects. */
struct node_accesses accesses_to(const json_t *report, const json_t *node, bool with_managed);
