/* Marks the blocks that some words lead to, taking every aligned word for a possible pointer to any
 * byte of a block. Only for the snapshot.
 *
 * The queue is bounded. A block that is marked but finds no room there is set aside in a bitmap,
 * and scanned once the queue has drained. */
#pragma once

#include "leaks/block_set.h"
#include "trace/mark_stack.h"

struct tracer {
    _Alignas(CACHE_LINE) struct mark_stack stack;
    struct block_set marks; /* a block that is in it from the start is never scanned */

    /* If set, hears of every pointer to a block, and whether that has just been marked. */
    void (*observe)(struct block block, bool is_new, void *context);
    void *context;
};

/* Call once, after tracts_build. */
void tracing_start(size_t packet_limit);

/* How many blocks have had to be set aside. */
size_t tracing_overflows(void);

/* Use one at a time. */
struct tracer tracer_new(struct block_set marks);

/* These add work. They are a word_visitor, a block_visitor and a range_visitor, whose context is
 * the tracer. */
void tracer_add_pointer(uintptr_t word, void *tracer);
void tracer_add_block(struct block block, void *tracer);
void tracer_add_words(struct range words, void *tracer);

/* Does all the work, on up to that many threads, and returns how many there were. An observer
 * needs it to be one. */
size_t tracer_finish(struct tracer *tracer, size_t threads);

/* Ends its use. */
void tracer_release(struct tracer *tracer);
