#include "malloc/tracking.h"

#include "base/settings.h"
#include "malloc/thread_heap.h"
#include "os/own_pages.h"
#include "os/unwinder.h"
#include "pages/metadata.h"

#include <string.h>

/* A free block keeps its last site, which the next allocation overwrites. */
struct segment_sites {
    struct site_id of_block[SEGMENT_CHUNKS][SLAB_BLOCK_LIMIT];
};

struct tracking tracking;

static void start(void)
{
    settings_load();
    const bool reclaims = settings.gc == GC_RECLAIM;
    tracking = (struct tracking){
        .gc = settings.gc,
        .is_exact =
            settings.gc != GC_OFF && (settings.gc_exact || (reclaims && settings.reclaim_only[0])),
        .end_padding = reclaims ? BLOCK_ALIGNMENT : 0,
    };
    if (tracking.gc == GC_OFF)
        own_pages_stop_recording();
    if (tracking.is_exact)
        close_fast_path();
}

void tracking_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
}

static struct segment_sites *_Atomic *sites_around(const struct slab *slab)
{
    return &segment_entry_of(slab_start(slab))->sites;
}

/* The loser of a race wastes addresses that are never touched. */
static struct segment_sites *add_sites(const struct slab *slab)
{
    struct segment_sites *const sites = metadata_allocate(sizeof *sites, vm_page_size());
    atomic_compare_exchange_strong(sites_around(slab), &(struct segment_sites *){NULL}, sites);
    return *sites_around(slab);
}

/* What the block's last user left in it would keep leaks alive. */
void track_small_block(void *block, struct caller caller)
{
    const struct slab *const slab = slab_of(block);
    memset(block, 0, slab->block_size);
    const struct stack stack = unwinder_is_starting() ? (struct stack){0} : stack_walk(caller);
    struct segment_sites *sites = *sites_around(slab);
    if (likely(sites) || (sites = add_sites(slab)))
        sites->of_block[slab->chunk_number % SEGMENT_CHUNKS][block_index(slab, block)] =
            stack.depth > 0 ? site_of_stack(&stack) : OTHER_SITE;
}

struct site_id tracked_site(const struct slab *slab, size_t index)
{
    const struct segment_sites *const sites = *sites_around(slab);
    return sites ? sites->of_block[slab->chunk_number % SEGMENT_CHUNKS][index] : OTHER_SITE;
}
