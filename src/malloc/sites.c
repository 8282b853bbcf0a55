#include "malloc/sites.h"

#include "base/atomic.h"
#include "base/bits.h"
#include "base/notes.h"

#include <string.h>

enum {
    BUCKET_BITS = 12,
    CROWDED = SITE_LIMIT / 4 * 3, /* from here on, new stacks are cut short so that they coincide */
    CROWDED_DEPTH = 3,
};

static struct lock lock = LOCK_INITIALIZER(LOCK_SITES);
static struct site sites[SITE_LIMIT];

/* A release of either publishes the new site, to site_count and to find. */
static _Atomic size_t count = 1;
static _Atomic uint16_t buckets[1 << BUCKET_BITS];

size_t site_count(void)
{
    return load_acquire(&count);
}

const struct site *site_at(struct site_id id)
{
    return &sites[id.index];
}

static _Atomic uint16_t *bucket_of(const struct stack *stack)
{
    uint64_t words[STACK_DEPTH * sizeof(struct call_id) / sizeof(uint64_t)];
    memcpy(words, stack->calls, sizeof words);
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        hash = scramble(hash ^ hash >> 32 ^ words[i]);
    return &buckets[hash_to_bits(hash ^ hash >> 32, BUCKET_BITS)];
}

static uint16_t find(const struct stack *stack)
{
    uint16_t index = load_acquire(bucket_of(stack));
    while (index && memcmp(sites[index].calls, stack->calls, sizeof stack->calls) != 0)
        index = sites[index].next;
    return index;
}

static uint16_t add(const struct stack *stack)
{
    lock_acquire(&lock);
    uint16_t index = find(stack);
    if (!index && site_count() < SITE_LIMIT) {
        index = (uint16_t)site_count();
        memcpy(sites[index].calls, stack->calls, sizeof stack->calls);
        sites[index].depth = (uint16_t)stack->depth;
        sites[index].next = load_relaxed(bucket_of(stack));
        store_release(&count, index + 1u);
        store_release(bucket_of(stack), index);
    }
    lock_release(&lock);
    return index;
}

static uint16_t find_or_add_shortened(const struct stack *stack)
{
    note_set(NOTE_TABLE_FULL, 0);
    struct stack shortened = {.depth = min_size(stack->depth, CROWDED_DEPTH)};
    memcpy(shortened.calls, stack->calls, shortened.depth * sizeof(struct call_id));
    const uint16_t index = find(&shortened);
    return index || site_count() == SITE_LIMIT ? index : add(&shortened);
}

void site_credit(struct site_id id, size_t bytes)
{
    add_relaxed(&sites[id.index].allocated_bytes, bytes);
}

struct site_id site_of_stack(const struct stack *stack)
{
    uint16_t index = find(stack);
    if (!index)
        index = site_count() < CROWDED ? add(stack) : find_or_add_shortened(stack);
    return (struct site_id){index};
}

struct site_id site_record(const struct stack *stack, size_t bytes)
{
    const struct site_id id = site_of_stack(stack);
    site_credit(id, bytes);
    return id;
}

void sites_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
