/* The managed heap's mark queue.
 *
 * A task with both members is a slot and the word that it held. With no slot: an object, coloured
 * good if it is in use. With no word: the next element of a large object that is being scanned in
 * slices. */
#pragma once

#include "trace/mark_stack.h"

#include <hotheap.h>

extern HIDDEN struct mark_queue mark_work;

/* As mark_queue_await_work; but a worker that must stop ends the others' wait for it instead. */
static inline bool await_work_unless(bool must_stop, const struct mark_queue *queue,
                                     struct crew *crew)
{
    if (must_stop)
        crew->idle += crew->size;
    return !must_stop && mark_queue_await_work(queue, crew);
}

void mark_work_across_fork(enum fork_stage stage);
