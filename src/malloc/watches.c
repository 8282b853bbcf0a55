#include "malloc/watches.h"

#include "malloc/samples.h"
#include "pages/metadata.h"

#include <string.h>

enum {
    SLAB_WORDS = SLAB_BLOCK_LIMIT / 64
};

/* A slab's `watched` is the union of the first two. All three change under the lock of the samples,
 * or only on the collector's thread. */
struct chunk_watch {
    _Atomic uint64_t for_samples;
    uint64_t for_collector;
    uint64_t suspect_words; /* which words of its suspects are not zero */
};

/* Belongs to the addresses, whatever slabs come and go there. It is made only by watch_all_blocks,
 * so where there is one, no free since then has been missed. */
struct segment_watch {
    struct chunk_watch chunks[SEGMENT_CHUNKS];
    _Atomic uint64_t freed[SEGMENT_CHUNKS][SLAB_WORDS];
    uint64_t suspects[SEGMENT_CHUNKS][SLAB_WORDS];
};

static struct segment_watch *watch_around(uintptr_t address)
{
    return segment_entry_of(address)->watch;
}

static size_t chunk_of(const struct slab *slab)
{
    return slab->chunk_number % SEGMENT_CHUNKS;
}

bool shares_bit_with_sample(const struct slab *slab, size_t index)
{
    /* `watched` is read first: it changes its meaning only after the segment has a watch. */
    const uint64_t watched = slab->watched;
    const struct segment_watch *const watch = watch_around(slab_start(slab));
    return (watch ? watch->chunks[chunk_of(slab)].for_samples : watched) & bit(index);
}

void toggle_sample(struct slab *slab, size_t index)
{
    struct segment_watch *const watch = watch_around(slab_start(slab));
    struct chunk_watch *const chunk = watch ? &watch->chunks[chunk_of(slab)] : NULL;
    store_relaxed(&slab->watched, chunk ? (chunk->for_samples ^= bit(index)) | chunk->for_collector
                                        : load_relaxed(&slab->watched) ^ bit(index));
}

bool watch_notice_free(const struct slab *slab, size_t index)
{
    struct segment_watch *const watch = watch_around(slab_start(slab));
    _Atomic uint64_t *const freed = watch ? &watch->freed[chunk_of(slab)][index / 64] : NULL;
    if (freed && !(*freed & bit(index)))
        *freed |= bit(index);
    return shares_bit_with_sample(slab, index);
}

static struct slab *slab_at(uintptr_t segment, size_t chunk)
{
    return slab_of((void *)(segment + chunk * CHUNK_SIZE));
}

static void set_watched(uintptr_t segment, size_t index, uint64_t for_collector)
{
    struct chunk_watch *const chunk = &watch_around(segment)->chunks[index];
    chunk->for_collector = for_collector;
    slab_at(segment, index)->watched = chunk->for_samples | for_collector;
}

static void add_watch(uintptr_t segment)
{
    struct segment_watch *const watch = metadata_allocate(sizeof *watch, CACHE_LINE);
    for (size_t i = 0; watch && i < SEGMENT_CHUNKS; i++)
        watch->chunks[i].for_samples = slab_at(segment, i)->watched;
    segment_entry_of(segment)->watch = watch;
}

typedef void chunk_action(uintptr_t segment, struct segment_watch *watch, size_t chunk);

static void for_each_chunk(chunk_action *act)
{
    for (uintptr_t segment = 0; (segment = page_map_next_segment(segment + 1));) {
        struct segment_watch *const watch = watch_around(segment);
        if (!watch)
            continue;
        samples_lock();
        for (size_t chunk = 0; chunk < SEGMENT_CHUNKS; chunk++)
            act(segment, watch, chunk);
        samples_unlock();
    }
}

static void watch_chunk(uintptr_t segment, struct segment_watch *watch, size_t chunk)
{
    set_watched(segment, chunk, UINT64_MAX);
    for (size_t word = 0; word < SLAB_WORDS; word++) {
        if (!watch->freed[chunk][word])
            continue;
        const uint64_t freed = atomic_exchange(&watch->freed[chunk][word], 0);
        if (watch->chunks[chunk].suspect_words & bit(word))
            watch->suspects[chunk][word] &= ~freed;
    }
}

void watch_all_blocks(void)
{
    for (uintptr_t segment = 0; (segment = page_map_next_segment(segment + 1));) {
        if (!is_in_segment((void *)segment) || watch_around(segment))
            continue;
        samples_lock();
        add_watch(segment);
        samples_unlock();
    }
    for_each_chunk(watch_chunk);
}

uint64_t suspects_in(const struct slab *slab, size_t word)
{
    const struct segment_watch *const watch = watch_around(slab_start(slab));
    const size_t chunk = chunk_of(slab);
    if (!watch || !(watch->chunks[chunk].suspect_words & bit(word)))
        return 0;
    return watch->suspects[chunk][word] & ~watch->freed[chunk][word];
}

static void forget_in_chunk(uintptr_t segment, struct segment_watch *watch, size_t chunk)
{
    (void)segment;
    watch->chunks[chunk].suspect_words = 0;
}

void forget_suspects(void)
{
    for_each_chunk(forget_in_chunk);
}

void judge_blocks(uintptr_t chunk_start, const struct slab_blocks *lost, struct slab_blocks *doomed)
{
    struct segment_watch *const watch = watch_around(chunk_start);
    if (!watch) {
        memset(doomed, 0, sizeof *doomed);
        return;
    }
    const size_t chunk = chunk_start / CHUNK_SIZE % SEGMENT_CHUNKS;
    uint64_t suspect_words = 0;
    for (size_t word = 0; word < SLAB_WORDS; word++) {
        if (!lost->words[word])
            continue;
        doomed->words[word] &= ~atomic_fetch_or(&watch->freed[chunk][word], doomed->words[word]);
        watch->suspects[chunk][word] = lost->words[word] & ~watch->freed[chunk][word];
        suspect_words |= watch->suspects[chunk][word] ? bit(word) : 0;
    }
    watch->chunks[chunk].suspect_words = suspect_words;
}

static void watch_suspects_in_chunk(uintptr_t segment, struct segment_watch *watch, size_t chunk)
{
    uint64_t bits = 0;
    for (uint64_t words = watch->chunks[chunk].suspect_words; words; words &= words - 1)
        bits |= watch->suspects[chunk][lowest_bit(words)];
    set_watched(segment, chunk, bits);
}

void watch_only_suspects(void)
{
    for_each_chunk(watch_suspects_in_chunk);
}
