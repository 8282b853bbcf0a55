/* One thread on each node with processors, and where the kernel says that managed objects lie. */
#pragma once

#include "nodes.h"
#include "programs/managed/moving.h"

#include <stdatomic.h>

enum {
    MOST_HOMES = 4,
    TABLE_CELLS = 200000, /* 8 MiB with their table: too large to count as cache-sized */
};

/* Such nodes are numbered from 0, and have one processor each. */
static inline int home_count(void)
{
    const long count = sysconf(_SC_NPROCESSORS_ONLN);
    CHECK(count >= 2 && count <= MOST_HOMES);
    return (int)count;
}

typedef void node_job(int node);

struct member {
    pthread_t thread;
    node_job *job;
    int node;
};

static inline void *work_on_node(void *argument)
{
    const struct member *const member = argument;
    run_on_node(member->node);
    member->job(member->node);
    return NULL;
}

static inline void on_every_node(node_job *job)
{
    struct member members[MOST_HOMES];
    const int count = home_count();
    for (int node = 0; node < count; node++) {
        members[node] = (struct member){.job = job, .node = node};
        members[node].thread = start_thread(work_on_node, &members[node]);
    }
    for (int node = 0; node < count; node++)
        join_thread(members[node].thread);
}

/* Of the cells that are left at `first`, `first + stride` and so on. Loads each of them. */
OWN_FRAME __attribute__((unused)) static double cells_on_node(hh_ref *table, size_t first,
                                                              size_t stride, int node)
{
    size_t cells = 0;
    size_t found = 0;
    uintptr_t page = 0;
    int page_node = -1;
    for (size_t i = first; i < TABLE_CELLS; i += stride) {
        if (!hh_load(&table[i]))
            continue;
        const struct cell *const cell = table_get(table, i);
        if (page != (uintptr_t)cell / 4096)
            page_node = node_of(cell);
        page = (uintptr_t)cell / 4096;
        cells++;
        found += page_node == node;
    }
    CHECK(cells > 0);
    return (double)found / (double)cells;
}

/* Keeps the processor busy with loads, since only those show who uses what. */
#define USE_UNTIL(table, first, stride, condition)                                  \
    for (const double end_ = seconds_now() + PATIENCE_SECONDS; !(condition);) {     \
        CHECK(seconds_now() < end_);                                                \
        for (int round_ = 0; round_ < 8; round_++)                                  \
            for (size_t index_ = (first); index_ < TABLE_CELLS; index_ += (stride)) \
                table_get(table, index_);                                           \
    }
