#include "managed/cold_sweep.h"

#include "managed/cold_image.h"
#include "managed/statistics.h"
#include "managed/young.h"

#include <string.h>

static void count_dead(const struct cold_block *block, uint64_t dead, struct cold_reader *reader)
{
    for (; dead; dead &= dead - 1)
        count_unfrozen(image_of(frozen_reference(block, lowest_bit(dead)), reader).size);
}

static void drop_unseen_forwardings(struct cold_block *block)
{
    for (uint32_t *number = &block->forwardings; *number;) {
        struct cold_link *const link = &cold.links[*number];
        if (link->seen_in == cold.cycle) {
            number = &link->next;
        } else {
            *number = link->next;
            link_free(link);
        }
    }
}

/* The head stays for as long as it has forwardings. */
static void drop_bytes(struct cold_block *head)
{
    release_stored(head->stored);
    head->stored = (struct stored){0};
    head->in_bytes = 0;
    while (head->next_chunk) {
        struct cold_block *const chunk = &cold.blocks[head->next_chunk];
        head->next_chunk = chunk->next_chunk;
        release_stored(chunk->stored);
        block_free(chunk);
    }
}

/* The program reheats only marked objects by now, so the dead ones can be read without the lock. */
static void sweep_block(struct cold_block *block, struct cold_reader *reader)
{
    count_dead(block, peek(block->present) & ~marks_of(block), reader);
    lock_acquire(&cold.lock);
    block->present &= marks_of(block);
    drop_unseen_forwardings(block);
    if (!block->present)
        drop_bytes(block);
    if (!block->present && !block->forwardings)
        block_free(block);
    lock_release(&cold.lock);
}

void sweep_cold_tables(struct cold_reader *reader)
{
    for (uint32_t number = 1; number < cold.block_count; number++)
        if (cold.blocks[number].is_head)
            sweep_block(&cold.blocks[number], reader);
    for (uint32_t number = 1; number < cold.link_count; number++) {
        struct cold_link *const link = &cold.links[number];
        if (!peek(link->is_outgoing) || link->seen_in == cold.cycle)
            continue;
        lock_acquire(&cold.lock);
        link_free(link);
        lock_release(&cold.lock);
    }
}

static size_t useful_bytes(const struct cold_block *block)
{
    if (count_bits(block->in_bytes) <= 1)
        return block->stored.size;
    return block->stored.size * count_bits(peek(block->present)) / count_bits(block->in_bytes);
}

/* Returns the bytes of the objects in `kept`. */
static size_t gather(const struct cold_block *block, uint64_t kept, struct cold_reader *reader,
                     char *to)
{
    if (!block->is_head || block->next_chunk) {
        memcpy(to, read_stored(reader, block->stored), block->stored.raw_size);
        return block->stored.raw_size;
    }
    size_t size = 0;
    for (; kept; kept &= kept - 1) {
        const struct cold_image image = image_of(frozen_reference(block, lowest_bit(kept)), reader);
        image_copy(&image, to + size);
        size += image.size;
    }
    return size;
}

static bool rewrite(struct cold_block *block, struct cold_reader *reader)
{
    static _Alignas(uintptr_t) char bytes[LARGEST_COLD_CHUNK];
    const uint64_t kept = peek(block->present);
    const struct stored old = block->stored;
    struct stored stored = {0};
    const size_t size = gather(block, kept, reader, bytes);
    if (size > 0 && store_bytes(bytes, size, &stored) != 0)
        return false;
    lock_acquire(&cold.lock);
    block->stored = stored;
    block->in_bytes = kept;
    lock_release(&cold.lock);
    release_stored(old);
    return true;
}

void compact_cold_storage(struct cold_reader *reader, double least_useful_share)
{
    const struct cold_block *const end = cold.blocks + cold.block_count;
    forget_useful_bytes();
    for (const struct cold_block *block = cold.blocks + 1; block < end; block++)
        count_useful_bytes(block->stored, useful_bytes(block));
    choose_sparse_segments(least_useful_share);
    for (struct cold_block *block = cold.blocks + 1; block < end; block++) {
        if (!block->stored.segment || !is_in_sparse_segment(block->stored))
            continue;
        if (!rewrite(block, reader))
            break;
        if ((size_t)(block - cold.blocks) % 256 == 0)
            free_empty_segments();
        collect_young_if_due();
    }
    free_empty_segments();
    unmap_read_pages();
}
