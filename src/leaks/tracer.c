#include "leaks/tracer.h"

#include "os/memory_map.h"
#include "trace/team.h"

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
    const struct block block = block_in(&tracts, address);
    if (!block.tract)
        __builtin_unreachable();
    block_set_add(set_aside, block, true);
    overflows++;
}

ALWAYS_INLINE void push_part_of_block(struct range words, void *self)
{
    if (unlikely(!push(self, words)))
        overflow(words.start);
}

/* Blocks are often reached in the order of their addresses, and then make one task. */
ALWAYS_INLINE bool extends_last_task(struct tracer *self, struct range words)
{
    struct packet *const top = self->stack.top;
    if (!mark_stack_has_task(&self->stack) || top->tasks[top->count - 1].words.end != words.start)
        return false;
    top->tasks[top->count - 1].words.end = words.end;
    return true;
}

ALWAYS_INLINE void push_block(struct tracer *self, struct block block)
{
    if (unlikely(block.tract->block_size >= MAYBE_SPARSE))
        visit_written_pages(block_range(block), push_part_of_block, self);
    else if (!extends_last_task(self, block_range(block)))
        push_part_of_block(block_range(block), self);
}

ALWAYS_INLINE void reach(struct tracer *self, struct block_set marks, struct block block,
                         bool is_observed)
{
    const bool is_new = block_set_add(marks, block, false);
    if (is_observed)
        self->observe(block, is_new, self->context);
    if (is_new)
        push_block(self, block);
}

/* Marks in one word that other threads cannot see yet. That saves an atomic instruction for each,
 * and at worst two threads scan the same block. */
struct pending_marks {
    uint64_t *word;
    uint64_t bits;
};

/* Relaxed, as in block_set_add. */
ALWAYS_INLINE void publish(struct pending_marks pending)
{
    if (pending.bits)
        __atomic_fetch_or(pending.word, pending.bits, __ATOMIC_RELAXED);
}

ALWAYS_INLINE void reach_among_others(struct tracer *self, struct block_set marks,
                                      struct block block, struct pending_marks *pending)
{
    uint64_t *const word = word_of_block(marks, block);
    if (peek(*word) & bit(block.index))
        return;
    if (word != pending->word) {
        publish(*pending);
        *pending = (struct pending_marks){word, 0};
    }
    if (pending->bits & bit(block.index))
        return;
    pending->bits |= bit(block.index);
    push_block(self, block);
}

void tracer_add_block(struct block block, void *tracer)
{
    struct tracer *const self = tracer;
    reach(self, self->marks, block, self->observe);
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
    struct pending_marks pending = {0};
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
            break;
        struct range words = ring[done++ % PREFETCH_DEPTH];
        if (unlikely(range_length(words) > SLICE_SIZE))
            words = split(self, words);
        for (uintptr_t at = words.start; at < words.end; at += sizeof(uintptr_t)) {
            const struct block block = block_in(&index, *(const uintptr_t *)at);
            if (block.tract && is_contended)
                reach_among_others(self, marks, block, &pending);
            else if (block.tract)
                reach(self, marks, block, is_observed);
        }
    }
    publish(pending);
    return taken == TASKS_PER_ROUND;
}

static void drain_alone(struct tracer *self)
{
    while (self->observe ? work_one_round(self, false, true) : work_one_round(self, false, false))
        continue;
}

static void drain_with_others(struct seat seat, void *marks)
{
    struct tracer self = tracer_new(*(const struct block_set *)marks);
    self.stack.seat = seat;
    do {
        while (work_one_round(&self, true, false))
            mark_stack_share(&self.stack);
        tracer_release(&self);
    } while (mark_queue_await_work(&queue, seat.crew));
}

static void drain(struct tracer *self, size_t threads)
{
    if (threads == 1) {
        drain_alone(self);
        return;
    }
    tracer_release(self);
    struct team team;
    team_form(&team, threads);
    team_run(&team, drain_with_others, &self->marks);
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
