/* The roots of malloc's blocks: those of the managed heap, and all else that the program has
 * written outside our memory. docs/leaks.md lists them. */
#pragma once

#include "leaks/capture.h"
#include "leaks/tracer.h"
#include "trace/world.h"

typedef void root_source(root_visitor *visit, void *context);

struct program_roots {
    const struct stopped_world *world;
    const struct capture *capture;
    const struct array *mappings; /* the snapshot's */
    root_source *visit_managed_memory;

    /* Also takes words that are probably stale, and pointers just past a block's end. */
    bool is_cautious;

    /* glibc files the stacks of threads that vanished in a fork with those of ended threads. */
    bool is_forked;
};

/* Only for the snapshot, whose memory this changes. */
void add_program_roots(struct tracer *tracer, const struct program_roots *roots);

/* Calls the function. Until it returns, the thread's registers and the frames below this call hold
 * no block for a search that is not cautious. They are full of words that the program left there.
 */
void call_without_roots(void (*function)(void));
