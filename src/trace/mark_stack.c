#include "trace/mark_stack.h"

#include "base/atomic.h"

#include <string.h>

bool mark_stack_make_room(struct mark_stack *stack)
{
    struct packet *room = stack->spare;
    if (!room || room->count > 0) {
        if (!(room = packet_new(stack->queue)))
            return false;
        packet_submit(stack->queue, stack->spare);
    }
    stack->spare = stack->top;
    stack->top = room;
    return true;
}

bool mark_stack_find_work(struct mark_stack *stack)
{
    struct packet *const empty = stack->top;
    const bool is_at_hand = stack->spare && stack->spare->count > 0;
    struct packet *const found = is_at_hand ? stack->spare : packet_claim(stack->queue);
    if (!found)
        return false;
    if (!is_at_hand)
        packet_submit(stack->queue, stack->spare);
    stack->top = found;
    stack->spare = empty;
    return true;
}

/* The bottom of a stack is the oldest work, and so probably the largest. */
void mark_stack_share(struct mark_stack *stack)
{
    struct mark_queue *const queue = stack->queue;
    if (load_relaxed(&queue->idle_markers) == 0 || !mark_queue_is_empty(queue))
        return;
    if (stack->spare && stack->spare->count > 0) {
        packet_submit(queue, stack->spare);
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
    packet_submit(queue, gift);
}

void mark_stack_release(struct mark_stack *stack)
{
    packet_submit(stack->queue, stack->top);
    packet_submit(stack->queue, stack->spare);
    stack->top = stack->spare = NULL;
}
