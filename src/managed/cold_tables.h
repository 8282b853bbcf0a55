/* The two tables of cold storage: blocks, which hold frozen objects, and links, which are its slots
 * into the heap. docs/cold-storage.md explains both.
 *
 * All of this is under the cold lock, which the program's threads take inside slow paths. Only the
 * collector's thread frees an entry or changes where a block's bytes lie, so it may read those
 * without the lock. */
#pragma once

#include "base/lock.h"
#include "managed/cold_segments.h"
#include "managed/phase.h"
#include "managed/scan.h"

#define BLOCK_BYTES (4 * KIB)

/* In a frozen object, a slot that is not null holds a frozen reference or a link's number. */
#define LINK_TAG ((uintptr_t)4)

enum {
    BLOCK_OBJECTS = 64
};

/* Objects lie in a block one after the other, each behind its header. One that is too large for a
 * block is alone in a chain of them. The sets have a bit for each object. */
struct cold_block {
    struct stored stored;
    uint64_t in_bytes; /* those that the stored bytes hold */
    uint64_t present;  /* and that have been neither reheated nor found dead */
    uint64_t marks;    /* if `marked_in` is the current cold cycle */
    uint64_t unscanned;
    uint32_t forwardings; /* the first link from a reheated object to its copy */
    uint32_t next_chunk;  /* or the next free block */
    uint32_t next_unscanned;
    uint16_t marked_in;
    bool has_slots;
    bool is_head; /* in use, and not a later part of a chain */
};

struct cold_link {
    hh_ref ref; /* never good, never young */
    uint32_t next;
    uint16_t seen_in; /* the cold cycle */
    uint8_t object;   /* of a forwarding: which of its block's */
    bool is_outgoing; /* in use, and not a forwarding */
};

/* Entry 0 of either is not used. */
struct cold_tables {
    struct lock lock;
    struct cold_block *blocks;
    struct cold_link *links;
    _Atomic uint32_t block_count;
    _Atomic uint32_t link_count;
    uint16_t cycle;
};

extern HIDDEN struct cold_tables cold;

static inline uintptr_t frozen_reference(const struct cold_block *block, size_t index)
{
    return ((size_t)(block - cold.blocks) * BLOCK_OBJECTS + index) * GRANULE | FROZEN_TAG;
}

static inline struct cold_block *block_of(uintptr_t frozen)
{
    return &cold.blocks[frozen / GRANULE / BLOCK_OBJECTS];
}

static inline size_t index_in_block(uintptr_t frozen)
{
    return frozen / GRANULE % BLOCK_OBJECTS;
}

static inline bool is_present(uintptr_t frozen)
{
    return block_of(frozen)->present & bit(index_in_block(frozen));
}

static inline uint64_t marks_of(const struct cold_block *block)
{
    return block->marked_in == cold.cycle ? block->marks : 0;
}

/* Tells a link's number from an address, a frozen reference or null. */
static inline struct cold_link *link_named_by(uintptr_t word)
{
    return word & LINK_TAG ? &cold.links[word / GRANULE] : NULL;
}

static inline uintptr_t name_of_link(const struct cold_link *link)
{
    return (size_t)(link - cold.links) * GRANULE | LINK_TAG;
}

/* Returns false if there is no room for the tables. */
bool cold_tables_start(void);

/* Whether so many more bytes can be frozen, and each object be sure of its forwarding. */
bool cold_tables_have_room(size_t bytes);

struct cold_block *block_new(void);
void block_free(struct cold_block *block);

struct cold_link *link_new(uintptr_t object);
void link_free(struct cold_link *link);

/* The link to the copy of a reheated object, or NULL. */
struct cold_link *forwarding_of(uintptr_t frozen);

/* For the collector, without the lock: takes the page faults that the next links would. */
void warm_next_links(void);

void count_frozen(size_t bytes);
void count_unfrozen(size_t bytes);

/* Needs no lock. */
void visit_links(slot_visitor *visit, void *context);

void cold_tables_across_fork(enum fork_stage stage);
