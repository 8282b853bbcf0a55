#include "policy/staffing.h"

/* The paper's hybrid scheme did best on heaps of tens of MiB, and its aggressive one from 3 GB. */
#define LARGE_HEAP GIB

/* By Sainte-Lague's rule, which favours neither the heavy nodes nor the light ones. */
bool staff_nodes(const size_t loads[MAX_NODES], struct node_set eligible, size_t workers,
                 struct node *nodes)
{
    size_t staff[MAX_NODES] = {0};
    for (size_t worker = 0; worker < workers; worker++) {
        size_t neediest = 0;
        double most = 0;
        for (uint8_t node = 0; node < MAX_NODES; node++) {
            const double need = (double)loads[node] / (double)(2 * staff[node] + 1);
            if (need > most && node_set_has(eligible, (struct node){node})) {
                most = need;
                neediest = node;
            }
        }
        if (most == 0)
            return false;
        staff[neediest]++;
    }
    for (uint8_t node = 0; node < MAX_NODES; node++)
        for (size_t i = 0; i < staff[node]; i++)
            *nodes++ = (struct node){node};
    return true;
}

enum numa_scheme scheme_for(enum numa_scheme chosen, size_t heap_bytes)
{
    if (chosen != SCHEME_AUTO)
        return chosen;
    return heap_bytes > LARGE_HEAP ? SCHEME_AGGRESSIVE : SCHEME_HYBRID;
}
