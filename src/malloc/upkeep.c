#include "malloc/upkeep.h"

#include "malloc/footprint.h"
#include "malloc/heap_list.h"
#include "malloc/samples.h"
#include "malloc/thread_heap.h"
#include "pages/arenas.h"
#include "pages/mappings.h"
#include "pages/metadata.h"
#include "policy/retention.h"

static void decay_slab(struct slab *slab, bool at_once)
{
    struct heap *const owner = peek(slab->owner);
    if (!owner || !slab_may_decay(slab))
        return;
    /* A slab gains and loses its owner only under that owner's lock. */
    lock_acquire(&owner->lock);
    if (peek(slab->owner) == owner)
        slab_decay(slab, at_once);
    lock_release(&owner->lock);
}

static void decay_slabs(bool at_once)
{
    for (struct heap *heap = first_heap(); heap; heap = heap->next)
        heap_drop_spares(heap);
    for (uintptr_t at = 0; (at = page_map_next_segment(at + 1));)
        if (is_in_segment((void *)at))
            for (size_t i = 0; i < SEGMENT_CHUNKS; i++)
                decay_slab(slab_of((char *)at + i * CHUNK_SIZE), at_once);
}

void heap_decay(void)
{
    decay_slabs(false);
    chunks_decay();
    arenas_decay();
}

void heap_trim(void)
{
    flush_own_bins();
    decay_slabs(true);
    chunks_purge();
    arenas_purge();
}

void heap_shed_at_peak(void)
{
    if (is_too_much_at_peak(chunks_idle_bytes(), footprint()))
        chunks_purge();
}

void heap_across_fork(enum fork_stage stage)
{
    static fork_handler *const in_lock_order[] = {
        samples_across_fork, sites_across_fork,  call_sites_across_fork, thread_heaps_across_fork,
        chunks_across_fork,  arenas_across_fork, mappings_across_fork,   metadata_across_fork,
    };
    run_fork_handlers(in_lock_order, COUNT_OF(in_lock_order), stage);
}
