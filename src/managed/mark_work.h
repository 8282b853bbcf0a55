/* The managed heap's mark queue.
 *
 * A task with both members is a slot and the word that it held. With no slot: an object, coloured
 * good if it is in use. With no word: the next element of a large object that is being scanned in
 * slices. */
#pragma once

#include "trace/mark_stack.h"

#include <hotheap.h>

extern HIDDEN struct mark_queue mark_work;

void mark_work_across_fork(enum fork_stage stage);
