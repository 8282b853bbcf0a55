/* A list whose order has nothing to do with the order in which its cells were allocated. */

#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    CELLS = 4 << 20
};

struct cell {
    ref next;
    uint64_t value;
};

static struct cell *new_shuffled_list(void)
{
    ref *const unlinked = new_refs(CELLS);
    for (uint32_t i = 0; i < CELLS; i++) {
        struct cell *const cell = NEW(struct cell, next);
        store(&cell->next, NULL);
        cell->value = i;
        store(&unlinked[i], cell);
    }

    struct cell *head = NULL;
    uint64_t seed = 1;
    for (uint32_t left = CELLS; left > 0; left--) {
        ref *const drawn = &unlinked[random_below(&seed, left)];
        struct cell *const cell = load(drawn);
        store(drawn, load(&unlinked[left - 1]));
        store(&cell->next, head);
        head = cell;
    }
    release(unlinked);
    return head;
}

uint64_t list_walk(unsigned walks)
{
    struct cell *const head = new_shuffled_list();
    uint64_t checksum = 0;
    for (unsigned walk = 0; walk < walks; walk++)
        for (struct cell *cell = head; cell; cell = load(&cell->next))
            checksum = checksum * 3 + cell->value;
    return checksum;
}
