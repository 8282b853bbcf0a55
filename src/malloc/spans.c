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
        .group = group_of_pool(slab_pool(slab)),
        .district = slab_district(slab),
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
    whole.district = slabs[0].district;
    if (is_uniform)
        visit(&whole, context);
    for (size_t i = 0; i < SEGMENT_CHUNKS && !is_uniform; i++)
        if (slabs[i].range.end)
            visit(&slabs[i], context);
}

static void visit_large_block(struct large_block block, span_visitor *visit, void *context)
{
    const struct range all = range_at(block.extent.start, block.extent.size);
    struct span span = {.group = group_of_large_blocks(block.site),
                        .district = block.extent.district,
                        .large_block = all.start};
    for (span.range.start = all.start; span.range.start < all.end;
         span.range.start = span.range.end) {
        span.range.end = min_size(align_up(span.range.start + 1, SEGMENT_SIZE), all.end);
        span.live_bytes = range_length(span.range);
        visit(&span, context);
    }
}

/* `covered` is the end of the latest large block, which may have been freed since. Returns that. */
static uintptr_t visit_segment(uintptr_t segment, uintptr_t covered, span_visitor *visit,
                               void *context)
{
    if (is_in_segment((void *)segment)) {
        if (segment >= covered)
            visit_slabs(segment, visit, context);
        return covered;
    }
    for (uintptr_t at = segment; at < segment + SEGMENT_SIZE; at += LARGE_SPACING) {
        const struct large_block block = large_block_near(at);
        if (!block.extent.start || (uintptr_t)block.extent.start < covered)
            continue;
        visit_large_block(block, visit, context);
        covered = (uintptr_t)block.extent.start + block.extent.size;
    }
    return covered;
}

void visit_spans(span_visitor *visit, void *context)
{
    uintptr_t covered = 0;
    for (uintptr_t segment = 0; (segment = page_map_next_segment(segment + 1));)
        covered = visit_segment(segment, covered, visit, context);
}

void visit_spans_starting_in(uintptr_t segment, span_visitor *visit, void *context)
{
    visit_segment(segment, 0, visit, context);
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

void span_mark_strayed(const struct span *span)
{
    if (span->large_block)
        mark_large_block_strayed(span->large_block);
    else
        for (uintptr_t at = span->range.start; at < span->range.end; at += CHUNK_SIZE)
            chunk_mark_strayed(at);
}
