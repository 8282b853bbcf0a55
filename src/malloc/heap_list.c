#include "malloc/heap_list.h"

#include "malloc/free_tag.h"
#include "malloc/heap.h"
#include "os/process.h"
#include "pages/metadata.h"

uint64_t free_tag_secret;

static struct lock lock = LOCK_INITIALIZER(LOCK_HEAP_LIST);
static struct heap *_Atomic newest; /* its release publishes a heap to first_heap */
static struct heap *idle_heaps[DISTRICT_LIMIT];

struct heap *first_heap(void)
{
    return load_acquire(&newest);
}

static struct heap *create(struct district district)
{
    struct heap *const heap = metadata_allocate(sizeof *heap, CACHE_LINE);
    if (!heap)
        return NULL;
    if (!first_heap())
        free_tag_secret = process_secret();
    lock_init(&heap->lock, LOCK_HEAP);
    heap->district = district;
    heap->sampler.random.state = scramble((uintptr_t)heap);
    heap->next = first_heap();
    store_release(&newest, heap);
    return heap;
}

static void drop_unfinished_bins(struct heap *heap)
{
    for (size_t bin = 0; bin < BIN_LIMIT; bin = next_bin_number(bin))
        if (heap->bins[bin].is_changing)
            heap->bins[bin] = (struct bin){0};
    heap->bins_are_stale = false;
}

struct heap *heap_adopt(struct district district)
{
    lock_acquire(&lock);
    struct heap *const heap =
        idle_heaps[district.index] ? idle_heaps[district.index] : create(district);
    if (heap) {
        idle_heaps[district.index] = heap->next_idle;
        store_relaxed(&heap->idle, false);
    }
    lock_release(&lock);

    if (heap && heap->bins_are_stale)
        drop_unfinished_bins(heap);
    return heap;
}

static void add_to_idle(struct heap *heap)
{
    heap->next_idle = idle_heaps[heap->district.index];
    idle_heaps[heap->district.index] = heap;
    store_relaxed(&heap->idle, true);
}

void heap_abandon(struct heap *heap)
{
    lock_acquire(&lock);
    add_to_idle(heap);
    lock_release(&lock);
    heap_offer_blocks(heap);
}

void heaps_across_fork(enum fork_stage stage, const struct heap *own)
{
    if (stage == FORK_PREPARE)
        lock_across_fork(&lock, stage);
    for (struct heap *heap = first_heap(); heap; heap = heap->next) {
        lock_across_fork(&heap->lock, stage);
        if (stage == FORK_CHILD && heap != own && !load_relaxed(&heap->idle)) {
            heap->bins_are_stale = true;
            add_to_idle(heap);
        }
    }
    if (stage != FORK_PREPARE)
        lock_across_fork(&lock, stage);
}
