#include "malloc/small.h"

#include "base/fatal.h"
#include "malloc/free_tag.h"
#include "malloc/heap_list.h"
#include "malloc/samples.h"
#include "malloc/thread_heap.h"
#include "malloc/tracking.h"
#include "malloc/watches.h"
#include "os/unwinder.h"
#include "pages/metadata.h"
#include "policy/retention.h"

#include <string.h>

static bool has_storage(struct bin *bin, struct pool_id pool)
{
    if (likely(bin->bottom))
        return true;
    const size_t capacity = bin_capacity(size_classes[class_of_pool(pool)].size);
    void **const storage = metadata_allocate(capacity * sizeof(void *), CACHE_LINE);
    if (!storage)
        return false;
    bin_set_changing(bin, true);
    bin->top = bin->bottom = storage;
    bin->limit = storage + capacity;
    bin_set_changing(bin, false);
    return true;
}

/* Bins are refilled and flushed by halves, so that neither is soon followed by the other. */
static size_t half_of(const struct bin *bin)
{
    return (size_t)(bin->limit - bin->bottom) / 2;
}

/* For a thread that is exiting, or that has no memory left for a bin. */
static void *allocate_past_bins(struct heap *own, struct pool_id pool, struct caller caller)
{
    struct heap *const heap = own ? own : heap_adopt(current_district());
    void *block = NULL;
    if (heap)
        heap_take_blocks(heap, pool, &block, 1);
    if (heap && !own)
        heap_abandon(heap);
    if (block && unlikely(tracking.is_exact))
        track_small_block(block, caller);
    return block ? untagged(block) : NULL;
}

static bool sample_if_due(struct heap *heap, const void *block, size_t size, struct caller caller)
{
    const size_t granules = granules_in(size);
    const size_t requested = sampler_count(&heap->sampler, sample_countdown_of(heap), granules);
    if (requested == 0 || unwinder_is_starting())
        return false;
    const size_t blocks = requested / (max_size(granules, 1) * BLOCK_ALIGNMENT);
    sample_allocation(block, blocks * slab_of(block)->block_size, caller);
    return true;
}

void *small_allocate(struct pool_id pool, size_t size, struct caller caller)
{
    struct heap *const heap = heap_for_allocating();
    struct bin *const bin = &this_thread.bins[pool.index];
    if (!heap || !has_storage(bin, pool))
        return allocate_past_bins(heap, pool, caller);

    struct refill refill = {0};
    if (bin->top == bin->bottom) {
        bin_set_changing(bin, true);
        refill = heap_take_blocks(heap, pool, bin->bottom, half_of(bin));
        bin->top = bin->bottom + refill.count;
        bin_set_changing(bin, false);
        if (refill.count == 0)
            return NULL;
    }
    void *const block = bin_pop(bin, bin->top);
    if (unlikely(tracking.is_exact))
        track_small_block(block, caller);

    const bool sampled = sample_if_due(heap, block, size, caller);

    if (refill.grew)
        sampler_tighten(&heap->sampler, sample_countdown_of(heap),
                        !refill.fresh && !is_shared(pool));
    if (sampled || refill.grew)
        report_activity(caller);
    return block;
}

static void flush_older_half(struct bin *bin)
{
    const size_t half = half_of(bin);
    bin_set_changing(bin, true);
    return_blocks(bin->bottom, half);
    bin->top -= half;
    memmove(bin->bottom, bin->bottom + half, (size_t)(bin->top - bin->bottom) * sizeof(void *));
    bin_set_changing(bin, false);
}

void small_release(const struct slab *slab, void *block)
{
    if (is_tagged_free(block))
        fatal_at("double free of", block);
    const size_t index = block_index(slab, block);
    if (is_watched(slab, index) && watch_notice_free(slab, index))
        sample_release(block);

    struct heap *const heap = heap_for_freeing();
    if (!heap || !has_storage(&heap->bins[slab->bin_number], slab_pool(slab))) {
        tag_free(block);
        return_blocks(&block, 1);
        return;
    }
    struct bin *const bin = &heap->bins[slab->bin_number];
    if (bin->top == bin->limit)
        flush_older_half(bin);
    bin_push(bin, bin->top, block);
}
