#include "malloc/census.h"

#include "malloc/footprint.h"
#include "malloc/heap.h"
#include "malloc/heap_list.h"
#include "malloc/spans.h"

static size_t blocks_in_bin(const struct bin *bin)
{
    const uintptr_t bottom = (uintptr_t)peek(bin->bottom);
    const uintptr_t top = min_size((uintptr_t)peek(bin->top), (uintptr_t)peek(bin->limit));
    return bottom ? excess(top, bottom) / sizeof(void *) : 0;
}

size_t pool_live_bytes(struct pool_id pool)
{
    const struct size_class shape = size_classes[class_of_pool(pool)];
    size_t blocks = 0;
    size_t free_blocks = 0;
    for (const struct heap *heap = first_heap(); heap; heap = heap->next) {
        const struct shelf *const shelf = &heap->shelves[pool.index];
        blocks += (size_t)peek(shelf->slab_count) * shape.capacity;
        free_blocks += peek(shelf->free_blocks);
        for (struct district district = {0}; district.index < district_count(); district.index++)
            free_blocks += blocks_in_bin(&heap->bins[bin_number(district, pool)]);
    }
    return excess(blocks, free_blocks) * shape.size;
}

static void count_span(const struct span *span, void *context)
{
    struct heap_totals *const totals = context;
    *(span->large_block ? &totals->large_bytes : &totals->slab_bytes) += range_length(span->range);
}

struct heap_totals count_heap(void)
{
    struct heap_totals totals = {0};
    visit_spans(count_span, &totals);
    for (struct pool_id pool = {0}; pool.index < pool_count(); pool.index++)
        totals.small_live_bytes += pool_live_bytes(pool);
    return totals;
}

size_t occupied_bytes(void)
{
    size_t free_bytes = 0;
    for (const struct heap *heap = first_heap(); heap; heap = heap->next)
        for (struct pool_id pool = {0}; pool.index < pool_count(); pool.index++)
            free_bytes += peek(heap->shelves[pool.index].free_blocks) *
                          size_classes[class_of_pool(pool)].size;
    return excess(footprint(), free_bytes);
}

void visit_binned_blocks(binned_block_visitor *visit, void *context)
{
    for (const struct heap *heap = first_heap(); heap; heap = heap->next) {
        for (size_t number = 0; number < BIN_LIMIT; number = next_bin_number(number)) {
            const struct bin *const bin = &heap->bins[number];
            void *const *const end = bin->is_changing ? bin->limit : bin->top;
            for (void *const *block = bin->bottom; block && block < end; block++)
                visit((uintptr_t)*block, !bin->is_changing, context);
        }
    }
}
