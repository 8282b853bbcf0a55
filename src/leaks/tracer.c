#include "leaks/tracer.h"

#include "os/memory_map.h"
#include "trace/workers.h"

enum {
    PREFETCH_DEPTH = 16,
    TASKS_PER_ROUND = 1024, /* between looks at idle markers */
};

/* A longer range is split, so that threads can share it. */
#define SLICE_SIZE LARGEST_SMALL

/* From this size on it pays to ask which of a block's pages were ever written. */
#define MAYBE_SPARSE MIB

static struct mark_queue queue = MARK_QUEUE_INITIALIZER;
static struct block_set set_aside;
static _Atomic size_t overflows;
static size_t overflows_handled;

void tracing_start(size_t packet_limit)
{
    queue.packet_limit = packet_limit;
    set_aside = block_set_new();
}

size_t tracing_overflows(void)
{
    return overflows;
}

struct tracer tracer_new(struct block_set marks)
{
    return (struct tracer){.stack.queue = &queue, .marks = marks};
}

void tracer_release(struct tracer *tracer)
{
    mark_stack_release(&tracer->stack);
}

ALWAYS_INLINE bool push(struct tracer *self, struct range words)
{
    return mark_stack_push(&self->stack, (struct mark_task){.words = words});
}

static NOINLINE void overflow(uintptr_t address)
{
    block_set_add(set_aside, block_in(&tracts, address), true);
    overflows++;
}

ALWAYS_INLINE void push_part_of_block(struct range words, void *self)
{
    if (unlikely(!push(self, words)))
        overflow(words.start);
}

ALWAYS_INLINE void reach(struct tracer *self, struct block_set marks, struct block block,
                         bool is_contended, bool is_observed)
{
    const bool is_new = block_set_add(marks, block, is_contended);
    if (is_observed)
        self->observe(block, is_new, self->context);
    if (!is_new)
        return;
    if (likely(block.tract->block_size < MAYBE_SPARSE))
        push_part_of_block(block_range(block), self);
    else
        visit_written_pages(block_range(block), push_part_of_block, self);
}

void tracer_add_block(struct block block, void *tracer)
{
    struct tracer *const self = tracer;
    reach(self, self->marks, block, false, self->observe);
}

void tracer_add_pointer(uintptr_t word, void *tracer)
{
    const struct block block = block_in(&tracts, word);
    if (block.tract)
        tracer_add_block(block, tracer);
}

void tracer_add_words(struct range words, void *tracer)
{
    if (!push(tracer, words))
        for (; words.start < words.end; words.start += sizeof(uintptr_t))
            tracer_add_pointer(*(const uintptr_t *)words.start, tracer);
}

/* Returns the part to scan now: all of it, if the rest finds no room. */
static NOINLINE struct range split(struct tracer *self, struct range words)
{
    while (range_length(words) > SLICE_SIZE) {
        const uintptr_t middle = align_down(words.start + range_length(words) / 2, CACHE_LINE);
        if (!push(self, (struct range){middle, words.end}))
            break;
        words.end = middle;
    }
    mark_stack_share(&self->stack);
    return words;
}

/* Each task waits in a ring while its first words are fetched. Returns whether work is left. */
ALWAYS_INLINE bool work_one_round(struct tracer *self, bool is_contended, bool is_observed)
{
    const struct tract_index index = tracts;
    const struct block_set marks = self->marks;
    struct range ring[PREFETCH_DEPTH];
    size_t taken = 0;
    size_t done = 0;
    for (;;) {
        while (taken - done < PREFETCH_DEPTH && taken < TASKS_PER_ROUND &&
               (mark_stack_has_task(&self->stack) ||
                (taken == done && mark_stack_find_work(&self->stack)))) {
            struct range words = mark_stack_pop(&self->stack).words;
            /* Or gcc loads both halves at once, which stalls if they have just been stored. */
            __asm__("" : "+r"(words.start), "+r"(words.end));
            __builtin_prefetch((const void *)words.start);
            ring[taken++ % PREFETCH_DEPTH] = words;
        }
        if (taken == done)
            return taken == TASKS_PER_ROUND;
        struct range words = ring[done++ % PREFETCH_DEPTH];
        if (unlikely(range_length(words) > SLICE_SIZE))
            words = split(self, words);
        for (uintptr_t at = words.start; at < words.end; at += sizeof(uintptr_t)) {
            const struct block block = block_in(&index, *(const uintptr_t *)at);
            if (block.tract)
                reach(self, marks, block, is_contended, is_observed);
        }
    }
}

static void drain_alone(struct tracer *self)
{
    while (self->observe ? work_one_round(self, false, true) : work_one_round(self, false, false))
        continue;
}

struct team {
    struct block_set marks;
    size_t size;
};

static void drain_with_others(size_t worker, void *context)
{
    (void)worker;
    const struct team *const team = context;
    struct tracer self = tracer_new(team->marks);
    do {
        while (work_one_round(&self, true, false))
            mark_stack_share(&self.stack);
        tracer_release(&self);
    } while (mark_queue_await_work(&queue, team->size));
}

static void drain(struct tracer *self, size_t threads)
{
    if (threads == 1) {
        drain_alone(self);
        return;
    }
    tracer_release(self);
    queue.idle_markers = 0;
    workers_run(threads, drain_with_others, &(struct team){self->marks, threads});
    queue.idle_markers = 0;
}

static void take_up(struct block block, void *tracer)
{
    block_set_remove(set_aside, block);
    if (block.tract->block_size < MAYBE_SPARSE)
        tracer_add_words(block_range(block), tracer);
    else
        visit_written_pages(block_range(block), tracer_add_words, tracer);
}

size_t tracer_finish(struct tracer *tracer, size_t threads)
{
    threads = threads > 1 ? workers_available(threads) : 1;
    for (drain(tracer, threads); overflows_handled < overflows; drain(tracer, threads)) {
        overflows_handled = overflows;
        block_set_visit(set_aside, take_up, tracer);
    }
    return threads;
}
