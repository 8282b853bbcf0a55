#include "trace/root_batches.h"

enum {
    BATCH_SIZE = 100 /* the paper's */
};

struct batches {
    struct mark_queue *queue;
    struct packet *open[MAX_NODES + 1][2]; /* by the members of a place */
};

static void add_root(struct batches *batches, struct root_place place, struct mark_task root)
{
    struct packet **const batch = &batches->open[place.node.index][place.is_for_any_worker];
    if (!*batch && !(*batch = packet_new(batches->queue)))
        return;
    (*batch)->label.root = place.node;
    (*batch)->label.list = place.is_for_any_worker ? ANY_NODE : place.node;
    (*batch)->tasks[(*batch)->count++] = root;
    if ((*batch)->count == BATCH_SIZE) {
        packet_submit(batches->queue, *batch);
        *batch = NULL;
    }
}

/* The oldest first, so that the roots keep their order. */
static struct packet *take_all(struct mark_stack *stack)
{
    struct packet *all = NULL;
    mark_stack_release(stack);
    const struct node own = stack->seat.node;
    for (struct packet *packet; (packet = packet_claim(stack->queue, only_node(own), own));) {
        packet->next = all;
        all = packet;
    }
    return all;
}

void deal_roots(struct mark_stack *stack, root_sorter *place_of, void *context)
{
    struct batches batches = {.queue = stack->queue};
    for (struct packet *next, *packet = take_all(stack); packet; packet = next) {
        for (size_t i = 0; i < packet->count; i++)
            add_root(&batches, place_of(packet->tasks[i], context), packet->tasks[i]);
        next = packet->next;
        packet->count = 0;
        packet_submit(batches.queue, packet);
    }
    for (size_t node = 0; node < COUNT_OF(batches.open); node++)
        for (size_t i = 0; i < COUNT_OF(batches.open[node]); i++)
            packet_submit(batches.queue, batches.open[node][i]);
}
