/* Blocks made by one allocator and then measured, grown and freed by another. */
#pragma once

#include "exercise.h"
#include "process.h"

struct receiver {
    size_t (*usable_size)(void *block);
    void *(*reallocate)(void *block, size_t size);
    void (*release)(void *block);
};

static const struct receiver standard_functions = {malloc_usable_size, realloc, free};

/* Hands over some 200 MiB, so that merely ignoring the blocks shows as growth. */
static inline void hand_over(void *(*allocate)(size_t size), struct receiver receiver)
{
    static const size_t sizes[] = {1, 100, 5000, 100 * KIB, MIB};
    const size_t before = status_bytes("VmRSS:");
    for (size_t i = 0; i < 1000; i++) {
        const size_t size = sizes[i % COUNT_OF(sizes)];
        void *block = allocate(size);
        CHECK(block && receiver.usable_size(block) >= size);
        memset(block, 'h', receiver.usable_size(block));
        if (i % 3 != 0) {
            const size_t new_size = i % 3 == 1 ? 3 * size : size / 2 + 1;
            block = receiver.reallocate(block, new_size);
            CHECK(block && is_filled(block, 'h', new_size < size ? new_size : size));
        }
        receiver.release(block);
    }
    CHECK(status_bytes("VmRSS:") < before + 40 * MIB);
}
