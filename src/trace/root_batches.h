/* Sorts roots by node, so that each packet holds sub-graphs that are rooted on one. */
#pragma once

#include "trace/mark_stack.h"

struct root_place {
    struct node node; /* ANY_NODE if it has none */
    bool is_for_any_worker;
};

typedef struct root_place root_sorter(struct mark_task root, void *context);

/* All that has been pushed on the stack goes to its queue in batches. No other stack may have given
 * the queue work. */
void deal_roots(struct mark_stack *stack, root_sorter *place_of, void *context);
