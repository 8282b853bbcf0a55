#include "leaks/block_set.h"

#include "os/snapshot_process.h"

struct block_set block_set_new(void)
{
    return (struct block_set){snapshot_allocate(tracts.word_count * sizeof(uint64_t))};
}

struct block_set block_set_of_taken(void)
{
    const struct block_set set = block_set_new();
    FOR_EACH_TRACT (tract) {
        const size_t count = tract->length / tract->block_size;
        const uint64_t *const free = is_large(tract) ? NULL : slab_of_tract(tract)->free_blocks;
        for (size_t i = 0; i < tract_words(tract); i++)
            set.words[tract->first_word + i] = low_bits(count - i * 64) & ~(free ? free[i] : 0);
    }
    return set;
}

/* Most results are nearly empty, and their pages are left untouched. */
struct block_set block_set_difference(struct block_set a, struct block_set b)
{
    const struct block_set set = block_set_new();
    for (size_t i = 0; i < tracts.word_count; i++)
        if (a.words[i] & ~b.words[i])
            set.words[i] = a.words[i] & ~b.words[i];
    return set;
}

struct block_set block_set_complement(struct block_set set)
{
    const struct block_set complement = block_set_new();
    for (size_t i = 0; i < tracts.word_count; i++)
        complement.words[i] = ~set.words[i];
    return complement;
}

bool block_set_is_empty(struct block_set set)
{
    for (size_t i = 0; i < tracts.word_count; i++)
        if (set.words[i])
            return false;
    return true;
}

void block_set_visit(struct block_set set, block_visitor *visit, void *context)
{
    FOR_EACH_TRACT (tract)
        for (size_t i = 0; i < tract_words(tract); i++)
            for (uint64_t left = set.words[tract->first_word + i]; left; left &= left - 1)
                visit((struct block){tract, i * 64 + lowest_bit(left)}, context);
}

size_t block_set_count_in(struct block_set set, const struct tract *tract)
{
    size_t count = 0;
    for (size_t i = 0; i < tract_words(tract); i++)
        if (set.words[tract->first_word + i])
            count += count_bits(set.words[tract->first_word + i]);
    return count;
}
