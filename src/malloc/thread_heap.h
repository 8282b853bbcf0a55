/* Ties a heap to a thread, from its first allocation until it exits or finds itself on another
 * node. */
#pragma once

#include "malloc/heap.h"
#include "os/arch.h"

struct thread_state {
    struct bin *bins;           /* those of its own district, by pool */
    struct bin *all_bins;       /* its heap's; without one, bins that are always empty and full */
    ptrdiff_t sample_countdown; /* see sampler.h */
    struct heap *heap;
    unsigned frees_without_heap;
    bool allocates;
    bool exiting;
};

extern HIDDEN THREAD_LOCAL struct thread_state this_thread;

/* The calling thread's heap. NULL once its destructors have run, or when memory is exhausted.
 * The first exchanges it for another if the thread has been moved. */
struct heap *heap_for_allocating(void);
struct heap *heap_for_freeing(void);

/* In exact mode every allocation must take the slow path. The thread's own countdown then stays
 * below zero, and samples are timed by another. */
void close_fast_path(void);
ptrdiff_t *sample_countdown_of(struct heap *own);

/* Empties the calling thread's bins. */
void flush_own_bins(void);

/* Tells the observer that the heap is active, if this thread's exit will be noticed. */
void report_activity(struct caller caller);

void thread_heaps_across_fork(enum fork_stage stage);
