/* Puts threads on NUMA nodes, and asks the kernel where pages are. Nodes go by the kernel's
 * numbers. Nothing here allocates or touches the pages. */
#pragma once

#include "programs/support.h"

#include <sched.h>
#include <sys/syscall.h>

/* Moves the calling thread to the node's processors, and keeps it there. */
static inline void run_on_node(int node)
{
    char path[64];
    char list[256];
    snprintf(path, sizeof path, "/sys/devices/system/node/node%d/cpulist", node);
    cpu_set_t processors;
    CPU_ZERO(&processors);
    for (char *at = read_text(path, list, sizeof list); *at >= '0' && *at <= '9'; at++) {
        const size_t first = strtoul(at, &at, 10);
        const size_t last = *at == '-' ? strtoul(at + 1, &at, 10) : first;
        for (size_t processor = first; processor <= last; processor++)
            CPU_SET(processor, &processors);
    }
    CHECK(sched_setaffinity(0, sizeof processors, &processors) == 0);
}

/* Negative if the page is not in memory, or is one that the mprotect sensor has protected. */
static inline int node_of(const void *address)
{
    int node = -1;
    CHECK(syscall(SYS_move_pages, 0, 1, &address, NULL, &node, 0) == 0);
    return node;
}

/* From 0 to 1. An address that node_of has no answer for is on no node. */
static inline double share_on_node(void *const *addresses, size_t count, int node)
{
    size_t found = 0;
    int nodes[256];
    for (size_t done = 0, batch; done < count; done += batch) {
        batch = count - done < COUNT_OF(nodes) ? count - done : COUNT_OF(nodes);
        CHECK(syscall(SYS_move_pages, 0, batch, addresses + done, NULL, nodes, 0) == 0);
        for (size_t i = 0; i < batch; i++)
            found += nodes[i] == node;
    }
    return (double)found / (double)count;
}
