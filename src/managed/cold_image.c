#include "managed/cold_image.h"

#include <string.h>

static uint64_t word_at(const char *bytes)
{
    return peek(*(const uint64_t *)bytes); /* a staged one may be being patched */
}

static const struct cold_block *chunk_after(const struct cold_block *block)
{
    return block->next_chunk ? &cold.blocks[block->next_chunk] : NULL;
}

struct cold_image image_of(uintptr_t frozen, struct cold_reader *reader)
{
    const struct cold_block *const block = block_of(frozen);
    struct cold_image image = {reader, block, read_stored(reader, block->stored), 0, 0};
    for (size_t left = count_bits(block->in_bytes & low_bits(index_in_block(frozen))); left > 0;
         left--)
        image.bytes += small_size_in(word_at(image.bytes));
    image.header = word_at(image.bytes);
    image.size = small_size_in(image.header);
    for (const struct cold_block *chunk = image.size ? NULL : block; chunk;
         chunk = chunk_after(chunk))
        image.size += chunk->stored.raw_size;
    return image;
}

void image_copy(const struct cold_image *image, char *to)
{
    if (!image->block->next_chunk) {
        for (size_t offset = 0; offset < image->size; offset += sizeof(uint64_t))
            *(uint64_t *)(to + offset) = word_at(image->bytes + offset);
        return;
    }
    for (const struct cold_block *chunk = image->block; chunk; chunk = chunk_after(chunk))
        to = mempcpy(to, read_stored(image->reader, chunk->stored), chunk->stored.raw_size);
}

struct walk {
    struct cold_image rest; /* from the current chunk on */
    size_t passed_bytes;
    word_visitor *visit;
    void *context;
};

/* The slot's address is its offset from the header. They come in rising order. */
static void visit_slot(hh_ref *slot, void *context)
{
    struct walk *const walk = context;
    struct cold_image *const rest = &walk->rest;
    while (rest->block->next_chunk &&
           (uintptr_t)slot - walk->passed_bytes >= rest->block->stored.raw_size) {
        walk->passed_bytes += rest->block->stored.raw_size;
        rest->block = chunk_after(rest->block);
        rest->bytes = read_stored(rest->reader, rest->block->stored);
    }
    const uintptr_t word = word_at(rest->bytes + ((uintptr_t)slot - walk->passed_bytes));
    if (word)
        walk->visit(word, walk->context);
}

void image_visit_slots(const struct cold_image *image, word_visitor *visit, void *context)
{
    const struct type *const type = types[type_index_in(image->header)];
    if (type->scan == SCAN_FIELDS)
        scan_object(type, HEADER_SIZE, image->size, visit_slot,
                    &(struct walk){*image, 0, visit, context});
}
