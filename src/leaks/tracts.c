#include "leaks/tracts.h"

#include "leaks/array.h"
#include "malloc/spans.h"
#include "malloc/tracking.h"
#include "os/snapshot_process.h"

struct tract_index tracts;

static void add_tract(struct array *list, struct tract tract, size_t block_count)
{
    tract.length = block_count * tract.block_size;
    tract.first_word = (uint32_t)tracts.word_count;
    tracts.word_count += (block_count + 63) / 64;
    snapshot_needs(array_add(list, &tract));
}

static void add_span(const struct span *span, void *list)
{
    if (span->large_block == span->range.start) {
        const size_t size = large_block_at((void *)span->large_block).extent.size;
        add_tract(list, (struct tract){span->large_block, .block_size = size}, 1);
    }
    for (uintptr_t at = span->range.start; !span->large_block && at < span->range.end;
         at += CHUNK_SIZE) {
        const struct slab *const slab = slab_of((void *)at);
        add_tract(
            list,
            (struct tract){at, .block_size = slab->block_size, .reciprocal = slab->reciprocal},
            slab_capacity(slab));
    }
}

/* A large block is no smaller than LARGE_SPACING, so at most two tracts reach into each. */
static void fill_directory(void)
{
    for (size_t number = tracts.count; number > 0; number--) {
        const size_t first = tracts.all[number].start - tracts.addresses.start;
        const size_t last = first + tracts.all[number].length - 1;
        for (size_t i = first / LARGE_SPACING; i <= last / LARGE_SPACING; i++)
            tracts.directory[i] = (uint32_t)number;
    }
}

void tracts_build(void)
{
    struct array list = ARRAY_OF(struct tract);
    add_tract(&list, (struct tract){0}, 0);
    visit_spans(add_span, &list);
    add_tract(&list, (struct tract){0}, 0);
    tracts.all = list.elements;
    tracts.count = list.count - 2;

    const struct tract *const last = &tracts.all[tracts.count];
    tracts.addresses =
        (struct range){align_down(tracts.all[1].start, LARGE_SPACING), last->start + last->length};
    tracts.directory = snapshot_allocate((range_length(tracts.addresses) / LARGE_SPACING + 1) *
                                         sizeof *tracts.directory);
    fill_directory();
}

struct site_id site_of_block(struct block block)
{
    return is_large(block.tract) ? large_block_at((void *)block.tract->start).site
                                 : tracked_site(slab_of_tract(block.tract), block.index);
}
