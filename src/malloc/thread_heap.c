#include "malloc/thread_heap.h"

#include "malloc/heap_list.h"
#include "malloc/observer.h"
#include "malloc/tracking.h"
#include "os/late_key.h"
#include "os/processor.h"
#include "os/unwinder.h"
#include "pages/jemalloc.h"

#include <unistd.h>

/* glibc frees a few blocks after a thread's destructors have run. A heap adopted that late would
 * never be given up, so a thread that only frees must first show that it does so for a living. */
enum {
    FREES_BEFORE_HEAP = 64
};

static struct bin no_bins[BIN_LIMIT];
THREAD_LOCAL struct thread_state this_thread = {.bins = no_bins, .all_bins = no_bins};

static const struct heap_observer *_Atomic observer;
static _Atomic size_t allocating_threads;

static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool has_exit_key;

void observe_heap(const struct heap_observer *new_observer)
{
    observer = new_observer;
}

bool heap_has_users(void)
{
    return allocating_threads > 0;
}

void report_activity(struct caller caller)
{
    const struct heap_observer *const listener = observer;
    if (listener && has_exit_key && this_thread.allocates && !this_thread.exiting)
        listener->active(caller);
}

void close_fast_path(void)
{
    this_thread.sample_countdown = -1;
}

ptrdiff_t *sample_countdown_of(struct heap *own)
{
    return unlikely(tracking.is_exact) ? &own->exact_countdown : &this_thread.sample_countdown;
}

void flush_own_bins(void)
{
    for (size_t number = 0; number < BIN_LIMIT; number = next_bin_number(number)) {
        struct bin *const bin = &this_thread.all_bins[number];
        if (bin->top == bin->bottom)
            continue;
        bin_set_changing(bin, true);
        return_blocks(bin->bottom, (size_t)(bin->top - bin->bottom));
        bin->top = bin->bottom;
        bin_set_changing(bin, false);
    }
}

static void move_in(struct heap *heap)
{
    this_thread.heap = heap;
    close_fast_path();
    this_thread.all_bins = heap->bins;
    this_thread.bins = &heap->bins[bin_number(heap->district, (struct pool_id){0})];
    sampler_restart(&heap->sampler, sample_countdown_of(heap));
}

static void move_out(void)
{
    struct heap *const heap = this_thread.heap;
    flush_own_bins();
    this_thread.bins = this_thread.all_bins = no_bins;
    this_thread.heap = NULL;
    heap_abandon(heap);
}

static void on_thread_exit(void *unused)
{
    (void)unused;
    if (!this_thread.heap)
        return;
    this_thread.exiting = true;
    move_out();

    const struct heap_observer *const listener = observer;
    if (this_thread.allocates && --allocating_threads == 0 && listener)
        listener->last_thread_leaving();
}

static void create_exit_key(void)
{
    jemalloc_reserve_key();
    has_exit_key = create_late_key(&exit_key, on_thread_exit);
}

static struct heap *own_heap(void)
{
    if (this_thread.heap || this_thread.exiting)
        return this_thread.heap;
    /* Other libraries' constructors allocate before ours runs, and the loader before libc's. */
    if (environ)
        tracking_start();
    struct heap *const heap = heap_adopt(current_district());
    if (!heap)
        return NULL;
    move_in(heap);

    /* Last, because pthread_setspecific may allocate. */
    pthread_once(&exit_key_once, create_exit_key);
    if (has_exit_key)
        pthread_setspecific(exit_key, this_thread.heap);
    return this_thread.heap;
}

static NOINLINE void follow_thread(void)
{
    const struct district district = current_district();
    struct heap *const heap =
        district.index == this_thread.heap->district.index ? NULL : heap_adopt(district);
    if (!heap)
        return;
    move_out();
    move_in(heap);
}

/* The unwinder allocates from inside a slow path, which is still using the heap. */
struct heap *heap_for_allocating(void)
{
    if (this_thread.heap && processor_has_changed() && !unwinder_is_starting())
        follow_thread();
    struct heap *const heap = own_heap();
    if (heap && !this_thread.allocates) {
        this_thread.allocates = true;
        allocating_threads++;
    }
    return heap;
}

struct heap *heap_for_freeing(void)
{
    if (!this_thread.heap && ++this_thread.frees_without_heap < FREES_BEFORE_HEAP)
        return NULL;
    return own_heap();
}

void thread_heaps_across_fork(enum fork_stage stage)
{
    heaps_across_fork(stage, this_thread.heap);
    if (stage == FORK_CHILD)
        allocating_threads = this_thread.allocates && !this_thread.exiting;
}
