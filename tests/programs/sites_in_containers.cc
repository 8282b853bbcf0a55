/* Two containers of the same type, whose nodes come from deep within the standard library. */

#include "programs/support.h"

#include <list>
#include <set>

struct payload {
    long words[6];
};

static std::list<payload> first_list, second_list;

OWN_FRAME static const void *first_caller()
{
    return &first_list.emplace_back();
}

OWN_FRAME static const void *second_caller()
{
    return &second_list.emplace_back();
}

/* Prints how many late nodes of the second list share a page with one of the first. */
int main()
{
    enum {
        NODES = 200000,
        PAGE = 4096
    };
    static uintptr_t firsts[NODES], seconds[NODES];
    for (int i = 0; i < NODES; i++) {
        firsts[i] = reinterpret_cast<uintptr_t>(first_caller()) / PAGE;
        seconds[i] = reinterpret_cast<uintptr_t>(second_caller()) / PAGE;
    }
    const std::set<uintptr_t> pages(firsts + NODES / 2, firsts + NODES);
    size_t mixed = 0;
    for (int i = NODES / 2; i < NODES; i++)
        mixed += pages.count(seconds[i]);
    printf("%zu\n", mixed);
    fflush(stdout);
    _exit(0); /* with the lists still whole */
}
