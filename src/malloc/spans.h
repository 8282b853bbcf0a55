/* The heap as the sensor sees it: stretches of pages, each with one kind of content. */
#pragma once

#include "malloc/pools.h"
#include "malloc/sites.h"

/* Memory that is judged as one: a pool's slabs, or a site's large blocks. */
struct group_id {
    uint16_t index;
};

enum {
    GROUP_LIMIT = POOL_LIMIT + SITE_LIMIT
};

static inline struct group_id group_of_pool(struct pool_id pool)
{
    return (struct group_id){pool.index};
}

static inline struct group_id group_of_large_blocks(struct site_id site)
{
    return (struct group_id){(uint16_t)(POOL_LIMIT + site.index)};
}

static inline bool is_of_large_blocks(struct group_id group)
{
    return group.index >= POOL_LIMIT;
}

static inline struct site_id site_of_group(struct group_id large_blocks)
{
    return (struct site_id){(uint16_t)(large_blocks.index - POOL_LIMIT)};
}

/* A slab, a whole segment of one pool's slabs, or the part of a large block within one segment. */
struct span {
    struct range range;
    size_t live_bytes; /* counts blocks that wait in bins */
    struct group_id group;
    struct district district;
    uintptr_t large_block; /* where the block starts; 0 for slabs */
};

/* In address order, with no lock: a span may be gone by the time it is visited. */
typedef void span_visitor(const struct span *span, void *context);
void visit_spans(span_visitor *visit, void *context);

/* Only the segment's slabs, or all of each large block that starts in it. */
void visit_spans_starting_in(uintptr_t segment, span_visitor *visit, void *context);

/* Whether the span, or a part cut from it, still holds its group's memory. If this is true under
 * the mappings lock, the range stays mapped until that is released. */
bool span_is_current(const struct span *span);

/* For a current span whose pages are about to move to another node. */
void span_mark_strayed(const struct span *span);
