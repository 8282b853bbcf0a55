/* A district is the memory that the threads of one NUMA node allocate: its own arenas, segments and
 * heaps. Nothing is bound to the node. The kernel puts a page where it is first touched, unless a
 * memory policy says otherwise, and districts keep it from being reused elsewhere.
 *
 * Nodes get districts as their threads turn up, so on one node there is only district 0. */
#pragma once

#include "base/macros.h"

/* Further nodes share districts. */
enum {
    DISTRICT_LIMIT = 8
};

struct district {
    uint8_t index;
};

/* That of the node which runs the calling thread. */
struct district current_district(void);

size_t district_count(void);

/* The kernel's number for the district's node. */
int district_node_id(struct district district);
