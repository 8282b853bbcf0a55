/* The workers of one round of tracing: the node that each runs on, and whom it shares work with. */
#pragma once

#include "base/node.h"
#include "trace/workers.h"

#include <sched.h>

/* Workers that take work from each other and from no one else. So each crew ends by itself. */
struct crew {
    _Alignas(CACHE_LINE) struct node_set reach; /* the lists of a queue that it serves */
    size_t size;
    _Atomic size_t idle; /* that have run out of work, and would like some */
};

/* All zero for a worker that is alone. */
struct seat {
    struct crew *crew;
    uint32_t round; /* differs from team to team */
    uint8_t worker;
    struct node node;
};

struct team {
    size_t size;
    bool is_spread;
    cpu_set_t processors; /* if so, the caller's: workers use no others */
    struct seat seats[WORKER_LIMIT];
    struct crew crews[WORKER_LIMIT];
};

/* One crew of `size` workers, which must be available, wherever they happen to run. */
void team_form(struct team *team, size_t size);

/* Gives each node workers in proportion to its load. Unless they may steal across nodes, those of
 * one node are a crew, and the crews adopt the nodes that have none. */
void team_spread(struct team *team, const size_t loads[MAX_NODES], bool steals_across_nodes);

typedef void team_job(struct seat seat, void *context);
void team_run(struct team *team, team_job *job, void *context);

struct seat lone_seat(void);
