#include "policy/staffing.h"

/* The paper's hybrid scheme did best on heaps of tens of MiB, and its aggressive one from 3 GB. */
#define LARGE_HEAP GIB

/* By Sainte-Lague's rule, which favours neither the heavy nodes nor the light ones. A node whose
 * processors are taken comes after all others with any load. */
static double need_of(struct node_demand demand, size_t staff)
{
    const double need = (double)demand.load / (double)(2 * staff + 1);
    return demand.processors == 0 ? 0 : staff < demand.processors ? need : need * 0x1p-64;
}

bool staff_nodes(const struct node_demand demands[MAX_NODES], size_t workers, struct node *nodes)
{
    size_t staff[MAX_NODES] = {0};
    for (size_t worker = 0; worker < workers; worker++) {
        size_t neediest = 0;
        double most = 0;
        for (size_t node = 0; node < MAX_NODES; node++) {
            const double need = need_of(demands[node], staff[node]);
            if (need > most) {
                most = need;
                neediest = node;
            }
        }
        if (most == 0)
            return false;
        staff[neediest]++;
    }
    for (size_t node = 0; node < MAX_NODES; node++)
        for (size_t i = 0; i < staff[node]; i++)
            *nodes++ = (struct node){(uint8_t)node};
    return true;
}

enum numa_scheme scheme_for(enum numa_scheme chosen, size_t heap_bytes)
{
    if (chosen != SCHEME_AUTO)
        return chosen;
    return heap_bytes > LARGE_HEAP ? SCHEME_AGGRESSIVE : SCHEME_HYBRID;
}
