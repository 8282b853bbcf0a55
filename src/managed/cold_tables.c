#include "managed/cold_tables.h"

#include "managed/statistics.h"
#include "os/vm.h"

#include <sys/mman.h>

struct cold_tables cold = {.lock = LOCK_INITIALIZER(LOCK_COLD)};

static size_t block_limit;
static size_t link_limit;
static uint32_t first_free_block;
static uint32_t first_free_link;

bool cold_tables_start(void)
{
    if (cold.link_count > 0)
        return true;
    const size_t heap = range_length(space.addresses);
    block_limit = min_size(align_up(heap / (BLOCK_OBJECTS * GRANULE), KIB), UINT32_MAX - KIB + 1);
    link_limit = min_size(align_up(heap / (4 * GRANULE), 4 * KIB), UINT32_MAX - 4 * KIB + 1);
    if (!cold.blocks)
        cold.blocks = vm_reserve(block_limit * sizeof *cold.blocks, PROT_READ | PROT_WRITE);
    if (!cold.links)
        cold.links = vm_reserve(link_limit * sizeof *cold.links, PROT_READ | PROT_WRITE);
    if (!cold.blocks || !cold.links || !segments_start())
        return false;
    cold.block_count = cold.link_count = 1;
    return true;
}

/* Each word may need a link, and each object a block. A reheat needs addresses too. */
bool cold_tables_have_room(size_t bytes)
{
    return counters.cold_links + counters.frozen_objects + bytes / sizeof(hh_ref) + 1 <
               link_limit &&
           counters.cold_blocks + bytes / BLOCK_BYTES + 2 < block_limit &&
           space.frozen_bytes + bytes < range_length(space.addresses) / 8 * 5;
}

struct cold_block *block_new(void)
{
    struct cold_block *const block =
        &cold.blocks[first_free_block ? first_free_block : cold.block_count++];
    if (first_free_block)
        first_free_block = block->next_chunk;
    *block = (struct cold_block){.marked_in = cold.cycle};
    add_relaxed(&counters.cold_blocks, 1);
    return block;
}

void block_free(struct cold_block *block)
{
    *block = (struct cold_block){.next_chunk = first_free_block};
    first_free_block = (uint32_t)(block - cold.blocks);
    sub_relaxed(&counters.cold_blocks, 1);
}

struct cold_link *link_new(uintptr_t object)
{
    struct cold_link *const link =
        &cold.links[first_free_link ? first_free_link : cold.link_count++];
    if (first_free_link)
        first_free_link = link->next;
    link->seen_in = cold.cycle;
    store_release(slot_of(&link->ref), unused_word(object)); /* as any store */
    add_relaxed(&counters.cold_links, 1);
    return link;
}

void link_free(struct cold_link *link)
{
    *link = (struct cold_link){.next = first_free_link};
    first_free_link = (uint32_t)(link - cold.links);
    sub_relaxed(&counters.cold_links, 1);
}

struct cold_link *forwarding_of(uintptr_t frozen)
{
    for (uint32_t number = block_of(frozen)->forwardings; number; number = cold.links[number].next)
        if (cold.links[number].object == index_in_block(frozen))
            return &cold.links[number];
    return NULL;
}

void warm_next_links(void)
{
    static uintptr_t warm_until;
    const uintptr_t next = align_down((uintptr_t)(cold.links + cold.link_count), vm_page_size());
    if (cold.link_count > 1 && next + 128 * KIB > warm_until) {
        warm_until = min_size(next + 256 * KIB, (uintptr_t)(cold.links + link_limit));
        vm_populate((struct range){next, warm_until});
    }
}

void count_frozen(size_t bytes)
{
    add_relaxed(&counters.frozen_objects, 1);
    add_relaxed(&counters.ever_frozen_bytes, bytes);
    add_relaxed(&space.frozen_bytes, bytes);
}

void count_unfrozen(size_t bytes)
{
    sub_relaxed(&counters.frozen_objects, 1);
    sub_relaxed(&space.frozen_bytes, bytes);
}

void visit_links(slot_visitor *visit, void *context)
{
    for (uint32_t number = cold.link_count; number-- > 1;)
        visit(&cold.links[number].ref, context);
}

void cold_tables_across_fork(enum fork_stage stage)
{
    lock_across_fork(&cold.lock, stage);
}
