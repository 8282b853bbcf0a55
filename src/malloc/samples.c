#include "malloc/samples.h"

#include "base/notes.h"
#include "malloc/routes.h"
#include "malloc/watches.h"

enum {
    SAMPLE_LIMIT = 1 << 16,
    BUCKET_BITS = 12,
};

static struct lock lock = LOCK_INITIALIZER(LOCK_SAMPLES);
static struct sample records[SAMPLE_LIMIT]; /* the first is never used */
static _Atomic size_t record_count = 1;
static uint16_t first_unused;
static uint16_t buckets[1 << BUCKET_BITS];

size_t sample_record_count(void)
{
    return load_relaxed(&record_count);
}

const struct sample *sample_record(size_t index)
{
    return &records[index];
}

static uint16_t *bucket_of(const void *block)
{
    return &buckets[hash_to_bits((uintptr_t)block, BUCKET_BITS)];
}

static uint16_t take_record(void)
{
    const uint16_t index = first_unused;
    if (index) {
        first_unused = records[index].next;
        return index;
    }
    if (sample_record_count() < SAMPLE_LIMIT)
        return (uint16_t)add_relaxed(&record_count, 1);
    note_set(NOTE_TABLE_FULL, 0);
    return 0;
}

void sample_allocation(const void *block, size_t weight, struct caller caller)
{
    struct slab *const slab = slab_of(block);
    const struct stack stack = stack_walk(caller);
    const struct site_id site = site_record(&stack, weight);

    lock_acquire(&lock);
    /* The rare second sample on a bit is dropped. */
    const uint16_t index =
        shares_bit_with_sample(slab, block_index(slab, block)) ? 0 : take_record();
    if (index) {
        records[index] = (struct sample){
            .block = block,
            .weight = weight,
            .site = site,
            .pool = slab_pool(slab),
            .node = call_tree_add(slab->size_class, &stack, weight),
            .next = *bucket_of(block),
        };
        *bucket_of(block) = index;
        toggle_sample(slab, block_index(slab, block));
    }
    lock_release(&lock);
}

void sample_release(const void *block)
{
    /* Most blocks get here by sharing a bit with a sample. A real one keeps its chain from being
     * empty, so the others can mostly leave without the lock. */
    uint16_t *link = bucket_of(block);
    if (!peek(*link))
        return;

    lock_acquire(&lock);
    while (*link && records[*link].block != block)
        link = &records[*link].next;
    const uint16_t index = *link;
    if (index) {
        *link = records[index].next;
        call_tree_remove(records[index].node, records[index].weight);
        records[index] = (struct sample){.next = first_unused};
        first_unused = index;
        toggle_sample(slab_of(block), block_index(slab_of(block), block));
    }
    lock_release(&lock);
}

void samples_notice_unloads(void)
{
    lock_acquire(&lock);
    if (call_sites_notice_unloads())
        routes_forget_unloaded();
    lock_release(&lock);
}

void samples_lock(void)
{
    lock_acquire(&lock);
}

void samples_unlock(void)
{
    lock_release(&lock);
}

void samples_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
