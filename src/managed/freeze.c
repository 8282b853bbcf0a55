#include "managed/freeze.h"

#include "base/notes.h"
#include "managed/cold_collector.h"
#include "managed/freezer.h"
#include "managed/lookup.h"
#include "managed/reheat.h"
#include "managed/young.h"

#include <errno.h>
#include <string.h>

/* An attempt that fails evacuates its pages for nothing, and leaves its staging segment behind. */
static bool has_storage_recovered(void)
{
    static const char probe[BLOCK_BYTES];
    struct stored stored = {0};
    freezer_error = store_bytes(probe, sizeof probe, &stored);
    release_stored(stored);
    free_empty_segments();
    return !freezer_error;
}

bool freeze_prepare(void)
{
    const bool is_ready = cold_tables_start() && reheat_prepare() && cold_collector_prepare();
    if (!is_ready)
        note_set(NOTE_COLD_STORAGE_FAILED, ENOMEM);
    return is_ready && (!freezer_error || has_storage_recovered());
}

/* An object that is too large for a block is stored first, and claimed when it is whole. If the
 * program takes it meanwhile, the chain is garbage for the next cold cycle. */
struct chain {
    uintptr_t object;
    uint64_t header;
    uintptr_t next; /* the first of the object's bytes that is not stored yet */
    uintptr_t end;
    struct cold_block *head;
    struct cold_block *tail;
    bool is_spoiled;
    _Alignas(uintptr_t) char chunk[LARGEST_COLD_CHUNK];
};

static size_t chunk_size(const struct chain *chain)
{
    return min_size(chain->end - chain->next, LARGEST_COLD_CHUNK);
}

static void store_chunk(struct chain *chain)
{
    struct stored stored;
    if (!freezer_error && !chain->is_spoiled &&
        !(freezer_error = store_bytes(chain->chunk, chunk_size(chain), &stored))) {
        struct cold_block *const block = take_block(stored, !chain->head);
        if (chain->head)
            chain->tail->next_chunk = (uint32_t)(block - cold.blocks);
        else
            chain->head = block;
        chain->tail = block;
    }
    chain->next += chunk_size(chain);
    memcpy(chain->chunk, (void *)chain->next, chunk_size(chain));
}

static void patch_slot_of_chain(hh_ref *slot, void *context)
{
    struct chain *const chain = context;
    while ((uintptr_t)slot >= chain->next + LARGEST_COLD_CHUNK)
        store_chunk(chain);
    const uintptr_t word = load_acquire(slot_of(slot)); /* as any load */
    chain->is_spoiled |= header_of(chain->object) != chain->header || refers_to_young(word);
    if (chain->is_spoiled || freezer_error)
        return;
    *(uintptr_t *)(chain->chunk + ((uintptr_t)slot - chain->next)) = patched_word(word);
    patch_staged();
}

static void freeze_in_chunks(uintptr_t object, uint64_t header)
{
    static struct chain chain;
    const size_t size = object_size(object, header);
    chain.object = object;
    chain.header = header;
    chain.next = object - HEADER_SIZE;
    chain.end = chain.next + size;
    chain.head = NULL;
    chain.is_spoiled = false;
    memcpy(chain.chunk, (void *)chain.next, chunk_size(&chain));
    const struct type *const type = types[type_index_in(header)];
    if (type->scan == SCAN_FIELDS)
        scan_object(type, object, size, patch_slot_of_chain, &chain);
    while (chain.next < chain.end) {
        store_chunk(&chain);
        collect_young_if_due();
    }
    if (!freezer_error && !chain.is_spoiled)
        claim_for_block(object, header, chain.head);
}

static void freeze_object(uintptr_t object, uint64_t header, void *context)
{
    (void)context;
    if (!may_freeze(object, header))
        return;
    if (fits_a_block(header))
        stage_object(object, header, true);
    else
        freeze_in_chunks(object, header);
    patch_staged();
}

bool freeze_pages(void)
{
    freezer_open();
    for (struct page *page = space.pages; page < end_of_pages(); page++)
        if (page->freezes && is_candidate(page))
            visit_objects(page, freeze_object, NULL);
    freezer_close();
    if (freezer_error)
        note_set(NOTE_COLD_STORAGE_FAILED, freezer_error);
    return !freezer_error;
}
