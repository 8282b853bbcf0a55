#include "pages/chunks.h"

#include "base/bits.h"
#include "base/list.h"
#include "pages/mappings.h"
#include "pages/metadata.h"
#include "pages/supply.h"

#define ALL_CHUNKS low_bits(SEGMENT_CHUNKS)
#define SIDES_SIZE (SEGMENT_CHUNKS * CHUNK_SIDE_SIZE)

struct segment {
    struct extent extent;
    char *sides;
    struct segment_claim *claim;
    struct list *list; /* the one that `link` is on, or NULL */
    struct link link;

    /* Sets of chunks; each is a subset of the one before. */
    uint64_t free;
    uint64_t resident; /* or perhaps so */
    uint64_t aged;     /* unused since the latest chunks_decay */
};

static struct lock lock = LOCK_INITIALIZER(LOCK_CHUNKS);

/* Segments with a free chunk that anyone may take: one that is resident, or failing that not. */
static struct stock {
    struct list with_resident;
    struct list with_fresh;
    struct segment *kept_empty; /* spares a heap that hovers at a boundary the trips to jemalloc */
} stocks[DISTRICT_LIMIT];

static struct list spare_records;
static _Atomic size_t idle_chunks;

static struct segment *segment_of_link(struct link *link)
{
    return link ? CONTAINER_OF(link, struct segment, link) : NULL;
}

static struct segment *segment_at(uintptr_t address)
{
    return load_relaxed(&segment_entry_of(address)->segment);
}

static size_t chunk_index(uintptr_t start)
{
    return start % SEGMENT_SIZE / CHUNK_SIZE;
}

static void move_to(struct segment *segment, struct list *list)
{
    if (segment->list == list)
        return;
    if (segment->list)
        list_remove(segment->list, &segment->link);
    if (list)
        list_append(list, &segment->link);
    segment->list = list;
}

static void drop_claim(struct segment *segment)
{
    if (segment->claim)
        segment->claim->segment = NULL;
    segment->claim = NULL;
}

/* Every change to a segment's sets goes through here. */
static void update(struct segment *segment, uint64_t free, uint64_t resident)
{
    store_relaxed(&idle_chunks, load_relaxed(&idle_chunks) + count_bits(resident) -
                                    count_bits(segment->resident));
    segment->free = free;
    segment->resident = resident;
    segment->aged &= resident;
    if (!free)
        drop_claim(segment);
    struct stock *const stock = &stocks[segment->extent.district.index];
    if (segment == stock->kept_empty && free != ALL_CHUNKS)
        stock->kept_empty = NULL;
    if (resident)
        move_to(segment, &stock->with_resident);
    else
        move_to(segment, free && !segment->claim ? &stock->with_fresh : NULL);
}

static struct chunk take_from(struct segment *segment)
{
    const size_t index = lowest_bit(segment->resident ? segment->resident : segment->free);
    const struct chunk chunk = {(uintptr_t)segment->extent.start + index * CHUNK_SIZE,
                                .fresh = !segment->resident};
    update(segment, segment->free & ~bit(index), segment->resident & ~bit(index));
    return chunk;
}

/* Reusing resident memory comes before keeping runs together. */
static struct segment *choose_segment(const struct stock *stock, const struct segment_claim *claim)
{
    if (claim && claim->segment && claim->segment->resident)
        return claim->segment;
    if (stock->with_resident.first)
        return segment_of_link(stock->with_resident.first);
    if (claim && claim->segment)
        return claim->segment;
    /* A claimant opens a new segment only where there are few holes to fill. */
    struct link *const first = stock->with_fresh.first;
    return claim && first && first->next == first ? NULL : segment_of_link(first);
}

static struct segment *any_segment(void)
{
    struct segment *segment = NULL;
    for (size_t district = 0; district < DISTRICT_LIMIT && !segment; district++)
        segment = choose_segment(&stocks[district], NULL);
    return segment;
}

static struct segment *new_record(void)
{
    struct segment *segment = segment_of_link(spare_records.first);
    if (segment)
        return segment;
    char *const sides = metadata_allocate(SIDES_SIZE, vm_page_size());
    segment = sides ? metadata_allocate(sizeof *segment, CACHE_LINE) : NULL;
    if (segment)
        segment->sides = sides;
    return segment;
}

static struct segment *adopt(struct extent extent, struct segment_claim *claim)
{
    struct segment *const segment = extent.start ? new_record() : NULL;
    if (!segment)
        return NULL;
    segment->extent = extent;
    if (claim && !claim->segment) {
        claim->segment = segment;
        segment->claim = claim;
    }
    update(segment, ALL_CHUNKS, extent.fresh ? 0 : ALL_CHUNKS);
    store_relaxed(&segment_entry_of((uintptr_t)extent.start)->segment, segment);
    return segment;
}

struct chunk chunk_take(struct district district, struct segment_claim *claim)
{
    struct extent unused = {0};
    lock_acquire(&lock);
    struct segment *segment = choose_segment(&stocks[district.index], claim);
    if (!segment) {
        lock_release(&lock);
        const struct extent extent = supply_take((struct extent_request){
            .size = SEGMENT_SIZE, .alignment = SEGMENT_SIZE, .district = district});
        lock_acquire(&lock);
        segment = adopt(extent, claim);
        if (!segment) {
            unused = extent;
            segment = any_segment();
        }
    }
    const struct chunk chunk = segment ? take_from(segment) : (struct chunk){0};
    lock_release(&lock);
    if (unused.start)
        supply_give_back(unused);
    return chunk;
}

/* Takes an empty segment out of use. The caller gives the extent back after unlocking. */
static struct extent retire(struct segment *segment)
{
    update(segment, 0, 0);
    move_to(segment, &spare_records);
    store_relaxed(&segment_entry_of((uintptr_t)segment->extent.start)->segment, NULL);
    return segment->extent;
}

void chunk_mark_strayed(uintptr_t start)
{
    segment_entry_of(start)->strayed_chunks |= (uint32_t)bit(chunk_index(start));
}

bool chunk_has_strayed(uintptr_t start)
{
    return load_relaxed(&segment_entry_of(start)->strayed_chunks) & bit(chunk_index(start));
}

static bool discard_if_strayed(uintptr_t start)
{
    if (likely(!chunk_has_strayed(start)))
        return false;
    mapping_discard_strays(range_at((void *)start, CHUNK_SIZE));
    segment_entry_of(start)->strayed_chunks &= ~(uint32_t)bit(chunk_index(start));
    return true;
}

void chunk_give_back(uintptr_t start)
{
    struct segment *const segment = segment_at(start);
    const uint64_t chunk = bit(chunk_index(start));
    const uint64_t resident = discard_if_strayed(start) ? 0 : chunk;
    struct extent retired = {0};
    lock_acquire(&lock);
    update(segment, segment->free | chunk, segment->resident | resident);
    struct stock *const stock = &stocks[segment->extent.district.index];
    if (segment->free == ALL_CHUNKS && stock->kept_empty)
        retired = retire(segment);
    else if (segment->free == ALL_CHUNKS)
        stock->kept_empty = segment;
    lock_release(&lock);
    if (retired.start)
        supply_give_back(retired);
}

void *chunk_side(uintptr_t start)
{
    return segment_at(start)->sides + chunk_index(start) * CHUNK_SIDE_SIZE;
}

static void discard(struct segment *segment, uint64_t chunks)
{
    update(segment, segment->free, segment->resident & ~chunks);
    while (chunks) {
        const struct bit_run run = take_bit_run(&chunks);
        vm_discard(range_at((char *)segment->extent.start + run.first * CHUNK_SIZE,
                            run.count * CHUNK_SIZE));
    }
}

/* Walks the page map, not the lists, so that the lock can go between segments. */
static void discard_free_chunks(bool aged_only)
{
    for (uintptr_t at = 0; chunks_idle_bytes() && (at = page_map_next_segment(at + 1));) {
        const struct segment *const seen = segment_at(at);
        if (!seen || !peek(seen->resident))
            continue;
        lock_acquire(&lock);
        struct segment *const segment = segment_at(at);
        if (segment) {
            discard(segment, aged_only ? segment->aged : segment->resident);
            segment->aged = segment->resident;
        }
        lock_release(&lock);
    }
}

static void discard_spare_sides(void)
{
    lock_acquire(&lock);
    for (struct link *link = spare_records.first; link;
         link = link->next == spare_records.first ? NULL : link->next) {
        struct segment *const segment = segment_of_link(link);
        if (segment->extent.start)
            vm_discard(range_at(segment->sides, align_down(SIDES_SIZE, vm_page_size())));
        segment->extent.start = NULL;
    }
    lock_release(&lock);
}

void chunks_decay(void)
{
    discard_free_chunks(true);
    discard_spare_sides();
}

void chunks_purge(void)
{
    discard_free_chunks(false);
    discard_spare_sides();
}

size_t chunks_idle_bytes(void)
{
    return load_relaxed(&idle_chunks) * CHUNK_SIZE;
}

bool district_has_idle_chunks(struct district district)
{
    return peek(stocks[district.index].with_resident.first) != NULL;
}

void chunks_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
