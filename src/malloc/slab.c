#include "malloc/slab.h"

#include "base/fatal.h"

#include <string.h>

_Static_assert(SLAB_BLOCK_LIMIT / 8 <= CHUNK_SIDE_SIZE, "the bitmap fits the side");

enum {
    TICKS_TO_DISCARD = 2
};

struct slab *slab_create(uintptr_t chunk, struct district district, struct pool_id pool,
                         struct heap *owner)
{
    const struct size_class shape = size_classes[class_of_pool(pool)];
    const size_t words = (shape.capacity + 63) / 64;
    struct slab *const slab = slab_of((void *)chunk);
    slab->bin_number = (uint16_t)bin_number(district, pool);
    slab->block_size = (uint16_t)shape.size;
    slab->size_class = (uint8_t)class_of_pool(pool);
    slab->owner = owner;
    slab->chunk_number = (uint32_t)(chunk / CHUNK_SIZE);
    slab->idle_ticks = 0;
    slab->free_count = (uint16_t)shape.capacity;
    slab->free_words = low_bits(words);
    slab->free_blocks = chunk_side(chunk);
    memset(slab->free_blocks, 0xff, words * sizeof(uint64_t));
    slab->free_blocks[words - 1] = low_bits(shape.capacity - (words - 1) * 64);
    keep_order();
    slab->reciprocal = UINT32_MAX / shape.size + 1;
    return slab;
}

void slab_destroy(struct slab *slab)
{
    slab->reciprocal = 0;
    slab->owner = NULL;
}

void slab_take(struct slab *slab, void **end, size_t count)
{
    debug_assert(count <= slab->free_count);
    const size_t size = slab->block_size;
    void **const stop = end - count;
    slab->free_count = (uint16_t)(slab->free_count - count);
    slab->idle_ticks = 0;
    while (end != stop) {
        const size_t word = lowest_bit(slab->free_words);
        const uintptr_t first = slab_start(slab) + word * 64 * size;
        uint64_t blocks = slab->free_blocks[word];
        do {
            *--end = (void *)(first + lowest_bit(blocks) * size);
            blocks &= blocks - 1;
        } while (blocks && end != stop);
        keep_order();
        slab->free_blocks[word] = blocks;
        if (!blocks)
            slab->free_words &= ~bit(word);
    }
}

/* Blocks that were allocated together tend to be freed together, so this works a word at a time. */
size_t slab_put(struct slab *slab, void *const *blocks, size_t count)
{
    const uintptr_t start = slab_start(slab);
    const uint64_t reciprocal = slab->reciprocal;
    const size_t capacity = slab_capacity(slab);
    size_t done = 0;
    size_t index = block_index(slab, blocks[0]);
    for (bool more = true; more;) {
        const size_t word = index / 64;
        uint64_t free_blocks = slab->free_blocks[word];
        do {
            if (unlikely(free_blocks & bit(index) || index >= capacity))
                fatal_at(index < capacity ? "double free of" : "invalid pointer", blocks[done]);
            free_blocks |= bit(index);
            const uintptr_t offset = ++done < count ? (uintptr_t)blocks[done] - start : CHUNK_SIZE;
            more = offset < CHUNK_SIZE;
            index = offset * reciprocal >> 32;
        } while (more && index / 64 == word);
        slab->free_blocks[word] = free_blocks;
        slab->free_words |= bit(word);
    }
    slab->free_count = (uint16_t)(slab->free_count + done);
    slab->idle_ticks = 0;
    return done;
}

static bool are_all_free(const struct slab *slab, size_t first, size_t end)
{
    for (size_t index = first; index < end;) {
        const size_t count = min_size(end - index, 64 - index % 64);
        if (~slab->free_blocks[index / 64] >> index % 64 & low_bits(count))
            return false;
        index += count;
    }
    return true;
}

static uint64_t free_pages(const struct slab *slab)
{
    const size_t page = vm_page_size();
    uint64_t pages = 0;
    for (size_t offset = 0; offset < CHUNK_SIZE; offset += page) {
        const size_t end = (offset + page - 1) / slab->block_size + 1;
        if (are_all_free(slab, offset / slab->block_size, min_size(end, slab_capacity(slab))))
            pages |= bit(offset / page);
    }
    return pages;
}

bool slab_may_decay(const struct slab *slab)
{
    return peek(slab->idle_ticks) < TICKS_TO_DISCARD &&
           (size_t)peek(slab->free_count) * peek(slab->block_size) >= vm_page_size();
}

void slab_decay(struct slab *slab, bool at_once)
{
    if (!at_once && ++slab->idle_ticks < TICKS_TO_DISCARD)
        return;
    slab->idle_ticks = TICKS_TO_DISCARD;
    const size_t page = vm_page_size();
    for (uint64_t pages = free_pages(slab); pages;) {
        const struct bit_run run = take_bit_run(&pages);
        vm_discard(range_at((char *)slab_start(slab) + run.first * page, run.count * page));
    }
}
