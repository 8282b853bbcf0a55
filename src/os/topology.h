/* What libnuma says of the machine's nodes. */
#pragma once

#include "base/node.h"

#include <sched.h>

struct topology {
    size_t count; /* of the nodes whose memory the process may use */
    size_t homes; /* the first so many, which have processors */
    int ids[MAX_NODES];
    uint8_t home_of_id[NODE_ID_LIMIT]; /* the nearest */
    uint8_t home_of_processor[CPU_SETSIZE];
};

/* Whether more than one node has memory. Reads one file, and does not load libnuma. */
bool topology_has_several_nodes(void);

/* Loads libnuma, which stays. Returns false if it is missing or finds no home. Changes errno. */
bool topology_read(struct topology *topology);
