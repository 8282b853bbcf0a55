#include "leaks/doom.h"

#include "base/settings.h"
#include "leaks/named_sites.h"
#include "leaks/tracer.h"
#include "malloc/watches.h"
#include "os/snapshot_process.h"

static struct block_set unfit;

/* The first tract that ends above the address, or the empty one after the last. */
static const struct tract *tract_from(uintptr_t address)
{
    size_t low = 1;
    for (size_t high = tracts.count + 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (tracts.all[middle].start + tracts.all[middle].length > address)
            high = middle;
        else
            low = middle + 1;
    }
    return &tracts.all[low];
}

static void declare_unfit(struct range pages)
{
    for (const struct tract *tract = tract_from(pages.start);
         tract->length > 0 && tract->start < pages.end; tract++) {
        const size_t end = min_size(pages.end - tract->start, tract->length);
        for (size_t i = excess(pages.start, tract->start) / tract->block_size;
             i * tract->block_size < end; i++)
            block_set_add(unfit, (struct block){tract, i}, true);
    }
}

void doom_start(const struct array *mappings)
{
    unfit = block_set_new();
    const struct mapping *const all = mappings->elements;
    for (const struct mapping *mapping = all; mapping < all + mappings->count; mapping++)
        if (!mapping->is_readable || !mapping->is_writable || mapping->is_shared ||
            mapping->is_unforked || mapping->has_protection_key)
            declare_unfit(mapping->range);
    snapshot_survive_faults(declare_unfit);
}

struct filter {
    struct block_set set;
    const bool *sites;
};

static void remove_unless_named(struct block block, void *context)
{
    const struct filter *const filter = context;
    if (!filter->sites[site_of_block(block).index])
        block_set_remove(filter->set, block);
}

static struct block_set suspects_among(struct block_set set)
{
    const struct block_set suspects = block_set_new();
    FOR_EACH_TRACT (tract) {
        for (size_t i = 0, at = tract->first_word; i < tract_words(tract); i++, at++) {
            if (set.words[at])
                suspects.words[at] =
                    set.words[at] &
                    (is_large(tract) ? large_block_at((void *)tract->start).is_suspect
                                     : suspects_in(slab_of_tract(tract), i));
        }
    }
    return suspects;
}

/* Invariant nothing-kept-dangles: a lost block that stays may be in use after all, through a
 * pointer that we cannot see. So what it points to stays too. */
static struct block_set out_of_reach(struct block_set candidates, struct block_set lost,
                                     size_t threads)
{
    if (block_set_is_empty(candidates))
        return candidates;
    struct tracer tracer = tracer_new(block_set_complement(lost));
    block_set_visit(block_set_difference(lost, candidates), tracer_add_block, &tracer);
    tracer_finish(&tracer, threads);
    tracer_release(&tracer);
    return block_set_difference(candidates, tracer.marks);
}

struct doom doom_among(struct block_set lost, size_t threads)
{
    struct doom doom = {.reclaimable = block_set_difference(lost, unfit)};
    if (settings.reclaim_only[0]) {
        const struct named_sites named = sites_named(slice_of(settings.reclaim_only));
        doom.has_unmatched_name = named.has_unmatched_name;
        block_set_visit(doom.reclaimable, remove_unless_named,
                        &(struct filter){doom.reclaimable, named.includes});
    }
    doom.doomed = out_of_reach(suspects_among(doom.reclaimable), lost, threads);
    return doom;
}
