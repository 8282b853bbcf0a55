/* glibc's record of a thread, which the thread pointer names. Its layout is private, so we find the
 * members by their values in our own thread's. For the collector's thread; all but the first only
 * in a pause. The ranges given may be unreadable. */
#pragma once

#include "os/signal_frame.h"

/* Call near the top of a quiet thread's stack. Returns 0, or ENOTSUP for an unknown layout. */
int control_block_learn_layout(void);

/* The stack that the thread started on. Its top may hold the thread-local variables. */
struct range control_block_stack(uintptr_t block);

/* Whether the address may lie on the calling thread's. For any thread, at any time. */
bool is_on_own_stack(uintptr_t address);

/* The block itself, with the thread's argument and first keys, and the static thread-local
 * variables beside it. */
struct range control_block_with_locals(uintptr_t block);

void control_block_visit_later_keys(uintptr_t block, range_visitor *visit, void *context);

/* The thread's copy of a module's thread-local variables, or 0. */
uintptr_t control_block_locals_of(uintptr_t block, size_t module_id);

/* The thread's argument and result, and the words between them. */
struct range control_block_call(uintptr_t block);

/* Those of threads that have not been joined, or those that glibc keeps with their stacks for
 * reuse.
 */
typedef void control_block_visitor(uintptr_t block, void *context);
void control_blocks_visit(control_block_visitor *visit, void *context);
void control_blocks_visit_cached(control_block_visitor *visit, void *context);

/* The results of all threads that have not been joined. */
void control_blocks_visit_results(range_visitor *visit, void *context);
