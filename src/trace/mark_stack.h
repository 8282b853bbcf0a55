/* One thread's end of a mark queue: a stack of tasks that trades whole packets with it. */
#pragma once

#include "trace/mark_queue.h"

/* Packets taken from another worker of the team, by whether that ran on the same node. */
struct steals {
    size_t local;
    size_t remote;
};

struct mark_stack {
    struct mark_queue *queue;
    struct packet *top;
    struct packet *spare; /* keeps a stack at a boundary from trading packets */
    struct seat seat;
    struct node root; /* of the sub-graphs that all its tasks belong to */
    struct steals steals;
};

/* The way out of mark_stack_push. */
bool mark_stack_make_room(struct mark_stack *stack);

/* Refills a stack that has no task at hand, from its spare or from the queue, if it can. */
bool mark_stack_find_work(struct mark_stack *stack);

/* Returns false if the task was lost, which spoils the queue. */
ALWAYS_INLINE bool mark_stack_push(struct mark_stack *stack, struct mark_task task)
{
    if (unlikely(!stack->top || stack->top->count == PACKET_TASKS) && !mark_stack_make_room(stack))
        return false;
    stack->top->tasks[stack->top->count++] = task;
    return true;
}

ALWAYS_INLINE bool mark_stack_has_task(const struct mark_stack *stack)
{
    return likely(stack->top && stack->top->count > 0);
}

ALWAYS_INLINE struct mark_task mark_stack_pop(struct mark_stack *stack)
{
    return stack->top->tasks[--stack->top->count];
}

/* Gives some work to the queue if another marker is waiting for it. Call every so often. */
void mark_stack_share(struct mark_stack *stack);

/* Sets the stack's own work aside for some from the list of ANY_NODE, if there is any. */
void mark_stack_turn_to_common_work(struct mark_stack *stack);

/* Gives the queue all of its packets. */
void mark_stack_release(struct mark_stack *stack);
