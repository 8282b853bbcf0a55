/* The heap as a snapshot sees it. A tract is a slab or a large block: equal blocks, side by side.
 * Every block has a number, so a set of blocks is a bitmap. Only for the snapshot. */
#pragma once

#include "malloc/large.h"
#include "malloc/slab.h"

struct tract {
    uintptr_t start;
    size_t length; /* up to the end of its last block */
    size_t block_size;
    uint32_t reciprocal; /* as in a slab; 0 for a large block */
    uint32_t first_word; /* of a set, in which no two tracts share one */
};

struct tract_index {
    struct range addresses;
    uint32_t *directory; /* for each LARGE_SPACING, the first tract that reaches into it */
    struct tract *all;   /* in address order, with an empty one before and after */
    size_t count;
    size_t word_count;
};

extern HIDDEN struct tract_index tracts;

#define FOR_EACH_TRACT(name) \
    for (const struct tract *(name) = tracts.all + 1; (name)->length > 0; (name)++)

struct block {
    const struct tract *tract; /* NULL for none */
    size_t index;
};

void tracts_build(void);

/* The block, free or not, that holds an address. Inner loops pass their own copy of the index. */
ALWAYS_INLINE struct block block_in(const struct tract_index *index, uintptr_t address)
{
    address = without_tag(address);
    if (!range_holds(index->addresses, address))
        return (struct block){0};
    const struct tract *tract =
        &index->all[index->directory[(address - index->addresses.start) / LARGE_SPACING]];
    if (unlikely(address - tract->start >= tract->length)) {
        tract++;
        if (address - tract->start >= tract->length)
            return (struct block){0};
    }
    return (struct block){tract, (address - tract->start) * tract->reciprocal >> 32};
}

ALWAYS_INLINE struct range block_range(struct block block)
{
    const uintptr_t start = block.tract->start + block.index * block.tract->block_size;
    return (struct range){start, start + block.tract->block_size};
}

static inline bool is_large(const struct tract *tract)
{
    return tract->reciprocal == 0;
}

static inline const struct slab *slab_of_tract(const struct tract *tract)
{
    return slab_of((const void *)tract->start);
}

static inline size_t tract_words(const struct tract *tract)
{
    return tract[1].first_word - tract->first_word;
}

/* OTHER_SITE for a small block, except in exact mode. */
struct site_id site_of_block(struct block block);
