/* An object is named by the address that the program sees. Its header is the word before:
 *
 *   bit 0       forwarded: the rest is the new address or a frozen reference, and this is a corpse
 *   bit 1       pinned: stays in place for the open relocation, or this young collection
 *   bits 3-15   size in granules, header included; 0 for a large object
 *   bits 16-31  type
 *   bits 32-63  identity hash, or 0 until one is asked for
 */
#pragma once

#include "managed/space.h"

#define HEADER_SIZE sizeof(uint64_t)
#define HEADER_FORWARDED ((uint64_t)1)
#define HEADER_PINNED ((uint64_t)2)
#define LARGEST_SMALL_OBJECT (8191 * GRANULE)
#define LARGEST_FOR_GAPS ((size_t)512) /* a larger one would skip too many */

/* A longer search for a gap that no page has would use them all up, and keep a pause waiting. */
#define PAGES_PER_GAP_SEARCH 2

/* Where an address may be, this bit makes it a frozen reference: see cold_tables.h. */
#define FROZEN_TAG ((uintptr_t)8)

enum {
    HASH_SHIFT = 32
};

ALWAYS_INLINE bool is_frozen(uintptr_t word)
{
    return word & FROZEN_TAG;
}

/* For what a slot holds. */
ALWAYS_INLINE bool refers_to_young(uintptr_t word)
{
    return word && is_young(word) && !is_frozen(word);
}

ALWAYS_INLINE _Atomic uint64_t *header_word(uintptr_t object)
{
    return (_Atomic uint64_t *)object - 1;
}

/* Pairs with the swap that installs a forwarding address, which publishes the copy. */
ALWAYS_INLINE uint64_t header_of(uintptr_t object)
{
    return load_acquire(header_word(object));
}

ALWAYS_INLINE size_t small_size_in(uint64_t header)
{
    return (header & 0xfff8) * (GRANULE / 8);
}

ALWAYS_INLINE size_t type_index_in(uint64_t header)
{
    return header >> 16 & 0xffff;
}

ALWAYS_INLINE uint64_t make_header(size_t type_index, size_t size)
{
    return type_index << 16 | (size <= LARGEST_SMALL_OBJECT ? size / (GRANULE / 8) : 0);
}

/* With its header. `payload` is far below SIZE_MAX. */
ALWAYS_INLINE size_t size_for_payload(size_t payload)
{
    return align_up(payload + HEADER_SIZE, GRANULE);
}

/* `header` is not a corpse's. */
ALWAYS_INLINE size_t object_size(uintptr_t object, uint64_t header)
{
    return likely(small_size_in(header)) ? small_size_in(header) : page_of(object)->large_size;
}

/* Follows corpses to the current copy, and gives its header, which for a frozen one is 0. */
ALWAYS_INLINE uintptr_t current_copy(uintptr_t object, uint64_t *header)
{
    while ((*header = is_frozen(object) ? 0 : header_of(object)) & HEADER_FORWARDED)
        object = *header - HEADER_FORWARDED;
    return object;
}
