#include "malloc/spans.h"

#include "malloc/large.h"
#include "malloc/slab.h"

/* Has an empty range if there is no slab. */
static struct span slab_span(uintptr_t chunk)
{
    const struct slab *const slab = slab_of((void *)chunk);
    if (!peek(slab->reciprocal))
        return (struct span){0};
    const struct size_class shape = size_classes[peek(slab->size_class)];
    return (struct span){
        .range = {chunk, chunk + CHUNK_SIZE},
        .live_bytes = excess(shape.capacity, peek(slab->free_count)) * shape.size,
        .group = group_of_pool((struct pool_id){peek(slab->pool.index)}),
    };
}

static void visit_slabs(uintptr_t segment, span_visitor *visit, void *context)
{
    struct span slabs[SEGMENT_CHUNKS];
    struct span whole = {.range = {segment, segment + SEGMENT_SIZE}};
    bool is_uniform = true;
    for (size_t i = 0; i < SEGMENT_CHUNKS; i++) {
        slabs[i] = slab_span(segment + i * CHUNK_SIZE);
        is_uniform &= slabs[i].range.end && slabs[i].group.index == slabs[0].group.index;
        whole.live_bytes += slabs[i].live_bytes;
    }
    whole.group = slabs[0].group;
    if (is_uniform)
        visit(&whole, context);
    for (size_t i = 0; i < SEGMENT_CHUNKS && !is_uniform; i++)
        if (slabs[i].range.end)
            visit(&slabs[i], context);
}

static void visit_large_block(struct large_block block, span_visitor *visit, void *context)
{
    const struct range all = range_at(block.extent.start, block.extent.size);
    struct span span = {.group = group_of_large_blocks(block.site), .large_block = all.start};
    for (span.range.start = all.start; span.range.start < all.end;
         span.range.start = span.range.end) {
        span.range.end = min_size(align_up(span.range.start + 1, SEGMENT_SIZE), all.end);
        span.live_bytes = range_length(span.range);
        visit(&span, context);
    }
}

void visit_spans(span_visitor *visit, void *context)
{
    uintptr_t covered = 0; /* by the latest large block, which may have been freed since */
    for (uintptr_t segment = 0; (segment = page_map_next_segment(segment + 1));) {
        if (is_in_segment((void *)segment)) {
            if (segment >= covered)
                visit_slabs(segment, visit, context);
            continue;
        }
        for (uintptr_t at = segment; at < segment + SEGMENT_SIZE; at += LARGE_SPACING) {
            const struct large_block block = large_block_near(at);
            if (!block.extent.start || (uintptr_t)block.extent.start < covered)
                continue;
            visit_large_block(block, visit, context);
            covered = (uintptr_t)block.extent.start + block.extent.size;
        }
    }
}

bool span_is_current(const struct span *span)
{
    if (!span->large_block) {
        const struct span now = slab_span(align_down(span->range.start, CHUNK_SIZE));
        return now.range.end && now.group.index == span->group.index;
    }
    const struct large_block block = large_block_at((void *)span->large_block);
    return range_covers(range_at(block.extent.start, block.extent.size), span->range) &&
           group_of_large_blocks(block.site).index == span->group.index;
}
