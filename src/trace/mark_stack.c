#include "trace/mark_stack.h"

#include "base/atomic.h"

#include <string.h>

/* On the list of its own node, so that what one worker has begun stays within its crew. */
static void give(const struct mark_stack *stack, struct packet *packet)
{
    const struct seat seat = stack->seat;
    if (packet)
        packet->label = (struct packet_label){stack->root, seat.node, seat.worker, seat.round};
    packet_submit(stack->queue, packet);
}

static struct packet *claim(struct mark_stack *stack)
{
    const struct seat seat = stack->seat;
    struct packet *const packet =
        packet_claim(stack->queue, seat.crew ? seat.crew->reach : ALL_NODES, seat.node);
    if (!packet)
        return NULL;
    const struct packet_label label = packet->label;
    stack->root = label.root;
    if (seat.crew && label.round == seat.round && label.giver != seat.worker)
        ++*(same_node(label.list, seat.node) ? &stack->steals.local : &stack->steals.remote);
    return packet;
}

bool mark_stack_make_room(struct mark_stack *stack)
{
    struct packet *room = stack->spare;
    if (!room || room->count > 0) {
        if (!(room = packet_new(stack->queue)))
            return false;
        give(stack, stack->spare);
    }
    stack->spare = stack->top;
    stack->top = room;
    return true;
}

bool mark_stack_find_work(struct mark_stack *stack)
{
    struct packet *const empty = stack->top;
    const bool is_at_hand = stack->spare && stack->spare->count > 0;
    struct packet *const found = is_at_hand ? stack->spare : claim(stack);
    if (!found)
        return false;
    if (!is_at_hand)
        give(stack, stack->spare);
    stack->top = found;
    stack->spare = empty;
    return true;
}

/* The bottom of a stack is the oldest work, and so probably the largest. */
void mark_stack_share(struct mark_stack *stack)
{
    struct mark_queue *const queue = stack->queue;
    const struct crew *const crew = stack->seat.crew;
    if (!crew || load_relaxed(&crew->idle) == 0 || mark_queue_has_work(queue, crew->reach))
        return;
    if (stack->spare && stack->spare->count > 0) {
        give(stack, stack->spare);
        stack->spare = NULL;
        return;
    }
    struct packet *const own = stack->top;
    struct packet *const gift = own && own->count > 1 ? packet_new(queue) : NULL;
    if (!gift)
        return;
    gift->count = own->count / 2;
    own->count -= gift->count;
    memcpy(gift->tasks, own->tasks, gift->count * sizeof(struct mark_task));
    memmove(own->tasks, own->tasks + gift->count, own->count * sizeof(struct mark_task));
    give(stack, gift);
}

/* The top goes last, to be the first that comes back. */
void mark_stack_turn_to_common_work(struct mark_stack *stack)
{
    struct packet *const packet = packet_claim(stack->queue, only_node(ANY_NODE), ANY_NODE);
    if (!packet)
        return;
    give(stack, stack->spare);
    give(stack, stack->top);
    stack->root = packet->label.root;
    stack->top = packet;
    stack->spare = packet_claim(stack->queue, only_node(ANY_NODE), ANY_NODE);
}

void mark_stack_release(struct mark_stack *stack)
{
    give(stack, stack->top);
    give(stack, stack->spare);
    stack->top = stack->spare = NULL;
}
