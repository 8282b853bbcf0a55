#include "leaks/reclaim.h"

#include "base/settings.h"
#include "malloc/heap.h"
#include "malloc/large.h"
#include "malloc/samples.h"
#include "malloc/spans.h"

#include <string.h>

enum {
    POISON = 0xdb
};

struct large_visit {
    void (*act)(uintptr_t start);
};

static void act_if_large(const struct span *span, void *visit)
{
    if (span->large_block == span->range.start)
        ((const struct large_visit *)visit)->act(span->large_block);
}

void reclaim_begin(void)
{
    watch_all_blocks();
    visit_spans(act_if_large, &(struct large_visit){watch_large_block});
}

void reclaim_forget_suspects(void)
{
    forget_suspects();
    visit_spans(act_if_large, &(struct large_visit){forget_large_suspect});
}

void reclaim_end(void)
{
    watch_only_suspects();
}

/* Its next user may not overwrite all of a block, and old pointers would hold new garbage. */
static void wipe(void *block, size_t size)
{
    memset(block, settings.stress ? POISON : 0, size);
}

static size_t reclaim_large(uintptr_t start, bool is_doomed)
{
    const struct extent extent = judge_large_block(start, is_doomed);
    if (!extent.start)
        return 0;
    if (settings.stress)
        wipe(extent.start, extent.size);
    else
        vm_discard(range_at(extent.start, extent.size));
    large_free_extent(extent);
    return extent.size;
}

/* The fork has left every page read-only. One call is cheaper than a fault for each. */
static void prepare_for_wiping(const struct tract_verdict *verdict, const struct slab *slab)
{
    size_t blocks = 0;
    for (size_t word = 0; word < COUNT_OF(verdict->doomed.words); word++)
        blocks += count_bits(verdict->doomed.words[word]);
    if (blocks > 0 && blocks * slab->block_size > CHUNK_SIZE / 4)
        vm_populate(range_at((void *)verdict->start, CHUNK_SIZE));
}

static size_t reclaim_small(struct tract_verdict *verdict)
{
    static void *blocks[SLAB_BLOCK_LIMIT];
    judge_blocks(verdict->start, &verdict->lost, &verdict->doomed);
    const struct slab *const slab = slab_of((void *)verdict->start);
    prepare_for_wiping(verdict, slab);
    size_t count = 0;
    size_t bytes = 0;
    for (size_t word = 0; word < COUNT_OF(verdict->doomed.words); word++) {
        for (uint64_t left = verdict->doomed.words[word]; left; left &= left - 1) {
            const size_t index = word * 64 + lowest_bit(left);
            void *const block = (char *)verdict->start + index * slab->block_size;
            if (shares_bit_with_sample(slab, index))
                sample_release(block);
            wipe(block, slab->block_size);
            tag_free(block);
            blocks[count++] = block;
            bytes += slab->block_size;
        }
    }
    return_blocks(blocks, count);
    return bytes;
}

size_t reclaim_tract(struct tract_verdict *verdict)
{
    return verdict->is_large ? reclaim_large(verdict->start, verdict->doomed.words[0])
                             : reclaim_small(verdict);
}
