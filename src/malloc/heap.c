#include "malloc/heap.h"

#include "base/fatal.h"
#include "malloc/footprint.h"
#include "malloc/heap_list.h"
#include "policy/retention.h"

enum {
    SPARE_LIMIT = 8,
    SURPLUS_SLABS = 16, /* with this many part-free slabs, a running thread shares them */
    BUSY_SLABS = 2,     /* from here on a shelf will probably fill its next slab too */
};

/* What the heaps of a district share of a pool. */
static struct commons {
    struct segment_claim claim;
    struct heap *_Atomic donor; /* a hint: a heap with more free blocks than it needs */
} commons[BIN_LIMIT];

static struct commons *commons_of(struct district district, struct pool_id pool)
{
    return &commons[bin_number(district, pool)];
}

static struct slab *slab_of_link(struct link *link)
{
    return CONTAINER_OF(link, struct slab, link);
}

static bool has_surplus(const struct heap *heap, struct pool_id pool)
{
    return peek(heap->shelves[pool.index].partial_count) >=
           (load_relaxed(&heap->idle) ? 1 : SURPLUS_SLABS);
}

static void offer_if_surplus(struct heap *heap, struct pool_id pool)
{
    if (has_surplus(heap, pool) && !load_relaxed(&commons_of(heap->district, pool)->donor))
        store_relaxed(&commons_of(heap->district, pool)->donor, heap);
}

void heap_offer_blocks(struct heap *heap)
{
    for (struct pool_id pool = {0}; pool.index < pool_count(); pool.index++)
        offer_if_surplus(heap, pool);
}

/* Under the shelf's lock. */
static size_t take_from_shelf(struct shelf *shelf, void **blocks, size_t count)
{
    count = min_size(count, shelf->free_blocks);
    shelf->free_blocks -= count;
    for (size_t left = count; left > 0;) {
        struct slab *const slab = slab_of_link(shelf->partial.first);
        const size_t taken = min_size(left, slab->free_count);
        slab_take(slab, blocks + left, taken);
        left -= taken;
        if (slab->free_count == 0) {
            list_remove(&shelf->partial, &slab->link);
            shelf->partial_count--;
        }
    }
    return count;
}

static struct heap *find_donor(struct district district, struct pool_id pool)
{
    struct heap *donor = load_relaxed(&commons_of(district, pool)->donor);
    if (!donor || has_surplus(donor, pool))
        return donor;
    for (donor = first_heap(); donor; donor = donor->next)
        if (donor->district.index == district.index && has_surplus(donor, pool))
            break;
    store_relaxed(&commons_of(district, pool)->donor, donor);
    return donor;
}

static size_t borrow_from(struct heap *lender, size_t pool, void **blocks, size_t count)
{
    lock_acquire(&lender->lock);
    count = take_from_shelf(&lender->shelves[pool], blocks, count);
    lock_release(&lender->lock);
    return count;
}

static bool is_sparse(const struct heap *heap, size_t pool, size_t size_class)
{
    return heap &&
           is_too_sparse(peek(heap->shelves[pool].slab_count),
                         peek(heap->shelves[pool].free_blocks), size_classes[size_class].capacity);
}

/* A thread that changes nodes leaves holes behind, which no one there may ever fill. */
static size_t borrow_from_deserted(struct district district, size_t size_class, void **blocks,
                                   size_t count)
{
    size_t sibling = size_class;
    do {
        struct heap *const donor = find_donor(district, (struct pool_id){(uint16_t)sibling});
        if (is_sparse(donor, sibling, size_class) && load_relaxed(&donor->idle))
            return borrow_from(donor, sibling, blocks, count);
    } while ((sibling = load_acquire(&pools[sibling].next_in_class)));
    return 0;
}

static size_t borrow_remotely(const struct heap *heap, size_t size_class, void **blocks,
                              size_t count)
{
    if (district_count() == 1 || !is_too_large_for_locality(footprint()))
        return 0;
    size_t taken = 0;
    for (struct district other = {0}; other.index < district_count() && !taken; other.index++)
        if (other.index != heap->district.index)
            taken = borrow_from_deserted(other, size_class, blocks, count);
    return taken;
}

/* Looks for holes before the heap grows: the same pool's in another heap of the district, or
 * failing that those of any pool of the size class that is too sparse. */
static size_t borrow(struct heap *heap, struct pool_id pool, void **blocks, size_t count)
{
    struct heap *donor = find_donor(heap->district, pool);
    if (donor)
        return borrow_from(donor, pool.index, blocks, count);
    if (district_has_idle_chunks(heap->district))
        return 0;

    const size_t size_class = class_of_pool(pool);
    size_t sibling = size_class;
    do {
        if (is_sparse(heap, sibling, size_class))
            return borrow_from(heap, sibling, blocks, count);
        donor =
            load_relaxed(&commons_of(heap->district, (struct pool_id){(uint16_t)sibling})->donor);
        if (is_sparse(donor, sibling, size_class))
            return borrow_from(donor, sibling, blocks, count);
    } while ((sibling = load_acquire(&pools[sibling].next_in_class)));
    return borrow_remotely(heap, size_class, blocks, count);
}

/* Under the heap's lock. */
static void shelve_new_slab(struct heap *heap, struct pool_id pool, uintptr_t chunk)
{
    struct shelf *const shelf = &heap->shelves[pool.index];
    struct slab *const slab = slab_create(chunk, heap->district, pool, heap);
    list_prepend(&shelf->partial, &slab->link);
    shelf->slab_count++;
    shelf->partial_count++;
    shelf->free_blocks += slab->free_count;
}

static struct chunk take_chunk(const struct heap *heap, struct pool_id pool)
{
    const size_t slab_count = peek(heap->shelves[pool.index].slab_count);
    const struct chunk chunk =
        chunk_take(heap->district,
                   slab_count >= SEGMENT_CHUNKS ? &commons_of(heap->district, pool)->claim : NULL);
    if (!chunk.start)
        return chunk;
    footprint_add(CHUNK_SIZE);
    /* Larger blocks may have pages that the program never touches. */
    if (chunk.fresh && slab_count >= BUSY_SLABS &&
        size_classes[class_of_pool(pool)].size < 2 * vm_page_size())
        vm_populate(range_at((void *)chunk.start, CHUNK_SIZE));
    return chunk;
}

struct refill heap_take_blocks(struct heap *heap, struct pool_id pool, void **blocks, size_t count)
{
    struct shelf *const shelf = &heap->shelves[pool.index];
    lock_acquire(&heap->lock);
    if (shelf->free_blocks == 0 && heap->spare_count > 0) {
        heap->spare_count--;
        shelve_new_slab(heap, pool, slab_start(slab_of_link(list_take(&heap->spare_chunks))));
    }
    size_t taken = take_from_shelf(shelf, blocks, count);
    lock_release(&heap->lock);
    if (taken > 0 || (taken = borrow(heap, pool, blocks, count)) > 0)
        return (struct refill){.count = taken};

    const struct chunk chunk = take_chunk(heap, pool);
    if (!chunk.start)
        return (struct refill){0};
    lock_acquire(&heap->lock);
    shelve_new_slab(heap, pool, chunk.start);
    taken = take_from_shelf(shelf, blocks, count);
    lock_release(&heap->lock);
    return (struct refill){taken, .grew = true, .fresh = chunk.fresh};
}

/* With no lock held. */
static void give_back_chunks(struct list chunks)
{
    for (struct link *link; (link = list_take(&chunks));) {
        footprint_subtract(CHUNK_SIZE);
        chunk_give_back(slab_start(slab_of_link(link)));
    }
}

/* Under the heap's lock. The chunk becomes a spare, or joins `unwanted`. */
static void remove_empty_slab(struct heap *heap, struct slab *slab, struct list *unwanted)
{
    struct shelf *const shelf = &heap->shelves[slab_pool(slab).index];
    list_remove(&shelf->partial, &slab->link);
    shelf->slab_count--;
    shelf->partial_count--;
    shelf->free_blocks -= slab->free_count;
    slab_destroy(slab);
    const bool keep = heap->spare_count < SPARE_LIMIT && !chunk_has_strayed(slab_start(slab));
    heap->spare_count += keep;
    list_prepend(keep ? &heap->spare_chunks : unwanted, &slab->link);
}

/* Returns the blocks that belong on the first one's shelf. Moves the others to the front, and
 * returns their number. */
static size_t return_to_first_shelf(void **blocks, size_t count)
{
    struct heap *const owner = slab_of(blocks[0])->owner;
    const uint16_t bin = slab_of(blocks[0])->bin_number;
    const struct pool_id pool = slab_pool(slab_of(blocks[0]));
    if (!owner)
        fatal_at("double free of", blocks[0]);
    struct shelf *const shelf = &owner->shelves[pool.index];
    struct list unwanted = {0};
    size_t others = 0;

    lock_acquire(&owner->lock);
    for (size_t i = 0; i < count;) {
        struct slab *const slab = slab_of(blocks[i]);
        if (unlikely(slab->owner != owner || slab->bin_number != bin)) {
            blocks[others++] = blocks[i++];
            continue;
        }
        if (slab->free_count == 0) {
            list_append(&shelf->partial, &slab->link);
            shelf->partial_count++;
        }
        const size_t returned = slab_put(slab, blocks + i, count - i);
        i += returned;
        shelf->free_blocks += returned;
        if (unlikely(slab->free_count == slab_capacity(slab)))
            remove_empty_slab(owner, slab, &unwanted);
    }
    offer_if_surplus(owner, pool);
    lock_release(&owner->lock);

    give_back_chunks(unwanted);
    return others;
}

void return_blocks(void **blocks, size_t count)
{
    while (count > 0)
        count = return_to_first_shelf(blocks, count);
}

void heap_drop_spares(struct heap *heap)
{
    if (peek(heap->spare_count) == 0)
        return;
    lock_acquire(&heap->lock);
    const struct list spares = heap->spare_chunks;
    heap->spare_chunks = (struct list){0};
    heap->spare_count = 0;
    lock_release(&heap->lock);
    give_back_chunks(spares);
}
