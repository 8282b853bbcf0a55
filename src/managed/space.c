#include "managed/space.h"

#include "base/settings.h"
#include "os/numa.h"
#include "os/resources.h"
#include "os/vm.h"
#include "policy/heap_size.h"

#include <string.h>
#include <sys/mman.h>

#define SMALLEST_RESERVATION (8 * MIB)

static uint8_t no_ages[1];
struct space space = {.ages = no_ages, .home_count = 1};

static struct bitmap *const maps[] = {&space.starts, &space.runs,   &space.marks,
                                      &space.hot,    &space.pinned, &space.bricks};

static bool try_to_reserve(size_t size)
{
    const size_t pages = size / PAGE_BYTES;
    const size_t map_size = size / GRANULE / 8;
    const size_t page_map_size = align_up(pages / 8, CACHE_LINE) + CACHE_LINE;
    const size_t age_count = bit(highest_bit(pages - 1) + 1);
    const size_t handles_size = 2 * align_up(size / 8 + MIB, MIB);
    const size_t tables_size = handles_size + COUNT_OF(maps) * map_size +
                               pages * sizeof(struct page) + 2 * page_map_size + age_count;

    void *const heap = vm_reserve(size, PROT_NONE);
    char *tables =
        heap ? vm_reserve(align_up(tables_size, vm_page_size()), PROT_READ | PROT_WRITE) : NULL;
    if (!tables) {
        vm_unmap(range_at(heap, heap ? size : 0));
        return false;
    }
    space.handle_tables = range_at(tables, handles_size);
    tables += handles_size;
    for (size_t i = 0; i < COUNT_OF(maps); i++, tables += map_size)
        maps[i]->words = (uint64_t *)((uintptr_t)tables - (uintptr_t)heap / GRANULE / 8);
    space.free_pages = (uint64_t *)tables;
    space.conservative_pages = (uint64_t *)(tables + page_map_size);
    space.pages = (struct page *)(tables + 2 * page_map_size);
    space.ages = (uint8_t *)(space.pages + pages);
    space.age_mask = age_count - 1;
    space.addresses = range_at(heap, size);
    return true;
}

/* Twice the limit leaves room for large objects between the pages in use. */
void space_reserve(void)
{
    const size_t memory = usable_memory();
    const size_t wanted = min_size(max_size(memory, settings.max_heap), (size_t)1 << 44) * 2;
    size_t size = min_size(wanted, usable_address_space() / 2);
    while (size >= SMALLEST_RESERVATION && !try_to_reserve(align_down(size, HUGE_PAGE_SIZE)))
        size /= 2;
    space.home_count = numa_may_bind() ? (uint8_t)numa_home_count() : 1;
    space.default_limit = default_max_heap(memory);
}

size_t max_heap_bytes(void)
{
    const size_t chosen = peek(settings.max_heap);
    return min_size(chosen ? chosen : space.default_limit, range_length(space.addresses));
}

size_t heap_limit(void)
{
    const size_t frozen = load_relaxed(&space.frozen_bytes);
    return min_size(excess(max_heap_bytes(), load_relaxed(&space.cold_memory_bytes)),
                    excess(range_length(space.addresses), frozen + frozen / 4));
}

size_t next_page_in(const uint64_t *map, size_t from)
{
    const size_t end = load_relaxed(&space.page_count);
    for (size_t index = from; index < end; index = align_up(index + 1, 64))
        if (map[index / 64] >> index % 64)
            return index + lowest_bit(map[index / 64] >> index % 64);
    return end;
}

/* Reads first, so that the map of a page that was never used does not become resident. */
void bitmap_clear_page(struct bitmap map, const struct page *page)
{
    uint64_t *const words = bitmap_word(map, page_start(page));
    uint64_t any = 0;
    for (size_t i = 0; i < MAP_WORDS_PER_PAGE; i++)
        any |= words[i];
    if (any)
        memset(words, 0, MAP_WORDS_PER_PAGE * sizeof *words);
}

void discard_pages_within(struct range memory)
{
    const struct range pages = {align_up(memory.start, vm_page_size()),
                                align_down(memory.end, vm_page_size())};
    if (pages.start < pages.end)
        vm_discard(pages);
}

void bitmap_discard(struct bitmap map, struct range addresses)
{
    discard_pages_within((struct range){(uintptr_t)bitmap_word(map, addresses.start),
                                        (uintptr_t)bitmap_word(map, addresses.end)});
}

void discard_maps(struct range addresses)
{
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        bitmap_discard(*maps[i], addresses);
}
