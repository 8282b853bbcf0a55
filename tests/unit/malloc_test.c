#include "unit.h"

#include "malloc/sampler.h"
#include "malloc/slab.h"
#include "pages/arenas.h"

#include <string.h>

static struct slab *new_slab(size_t size_class)
{
    const struct chunk chunk = chunk_take(current_district(), NULL);
    assert_true(chunk.start);
    return slab_create(chunk.start, current_district(), shared_pool(size_class), NULL);
}

TEST(each_size_gets_the_smallest_class_that_holds_it)
{
    for (size_t size = 0; size <= LARGEST_SMALL; size++) {
        const size_t size_class = class_of_size(size);
        assert_true(size_classes[size_class].size >= size);
        assert_true(size_class == 0 || size_classes[size_class - 1].size < size);
        assert_int_equal(size_classes[size_class].size % BLOCK_ALIGNMENT, 0);
    }
}

TEST(aligned_sizes_are_classes_and_multiples)
{
    for (size_t alignment = 1; alignment <= LARGEST_SMALL; alignment *= 2) {
        for (size_t size = 0; size <= LARGEST_SMALL; size += 8) {
            const size_t block = aligned_block_size(size, alignment);
            assert_true(block >= size && block % alignment == 0);
            assert_int_equal(size_classes[class_of_size(block)].size, block);
        }
    }
}

TEST(the_reciprocal_divides_every_offset_exactly)
{
    for (size_t size_class = 0; size_class < CLASS_COUNT; size_class++) {
        const struct slab *const slab = new_slab(size_class);
        for (size_t offset = 0; offset < CHUNK_SIZE; offset++) {
            const void *const address = (void *)(slab_start(slab) + offset);
            assert_int_equal(block_index(slab, address), offset / slab->block_size);
            assert_int_equal(position_in(slab, address).is_start, offset % slab->block_size == 0);
        }
    }
}

TEST(blocks_go_out_in_address_order_however_they_came_back)
{
    static void *blocks[CHUNK_SIZE / BLOCK_ALIGNMENT];
    for (size_t size_class = 0; size_class < CLASS_COUNT; size_class++) {
        struct slab *const slab = new_slab(size_class);
        const size_t capacity = slab_capacity(slab);
        slab_take(slab, blocks + capacity, capacity);
        assert_int_equal(slab->free_words, 0);
        for (size_t i = 0; i < capacity; i++)
            slab_put(slab, &blocks[i * 7919 % capacity], 1);
        slab_take(slab, blocks + capacity, capacity);
        for (size_t i = 0; i < capacity; i++)
            assert_int_equal(blocks[capacity - 1 - i], slab_start(slab) + i * slab->block_size);
    }
}

/* A block that straddles two pages keeps both. */
TEST(decay_discards_just_the_pages_without_live_blocks)
{
    static void *blocks[CHUNK_SIZE / 48];
    const size_t page = vm_page_size();
    if (page == CHUNK_SIZE)
        skip();
    struct slab *const slab = new_slab(class_of_size(48));
    char *const start = memset((void *)slab_start(slab), 1, CHUNK_SIZE);
    slab_take(slab, blocks + COUNT_OF(blocks), COUNT_OF(blocks));
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (i != page / 48)
            slab_put(slab, &(void *){start + i * 48}, 1);

    slab_decay(slab, false);
    assert_int_equal(start[CHUNK_SIZE - 1], 1);
    slab_decay(slab, false);
    for (size_t offset = 0; offset < CHUNK_SIZE; offset += page)
        assert_int_equal(start[offset], offset < 2 * page);
    assert_false(slab_may_decay(slab));
}

TEST(sample_weights_add_up_to_the_bytes_allocated)
{
    static const size_t sizes[] = {16, 1008, 32768};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct sampler sampler = {0};
        ptrdiff_t countdown;
        sampler_restart(&sampler, &countdown);
        size_t weight = 0;
        for (size_t done = 0; done < 256 * MIB; done += sizes[i]) {
            if (done % MIB < sizes[i])
                sampler_tighten(&sampler, &countdown, false);
            weight += sampler_count(&sampler, &countdown, granules_in(sizes[i]));
        }
        assert_in_range(weight, 243 * MIB, 269 * MIB);
    }
}

/* Large blocks record only their size, and count on this to know their capacity. */
TEST(arena_capacity_is_jemallocs)
{
    for (size_t size = 32 * KIB; size < 24 * MIB; size += size / 7) {
        bool fresh;
        void *const block = arena_allocate(current_district(), size, 0, false, &fresh);
        assert_int_equal((uintptr_t)block % vm_page_size(), 0);
        assert_true(arena_resize_in_place(block, arena_capacity(size), &fresh));
        assert_false(fresh);
        arena_free(block);
    }
    arenas_purge();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_size_gets_the_smallest_class_that_holds_it),
        cmocka_unit_test(aligned_sizes_are_classes_and_multiples),
        cmocka_unit_test(the_reciprocal_divides_every_offset_exactly),
        cmocka_unit_test(blocks_go_out_in_address_order_however_they_came_back),
        cmocka_unit_test(decay_discards_just_the_pages_without_live_blocks),
        cmocka_unit_test(sample_weights_add_up_to_the_bytes_allocated),
        cmocka_unit_test(arena_capacity_is_jemallocs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
