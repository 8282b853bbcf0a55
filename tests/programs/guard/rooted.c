/* Managed objects whose only roots lie in malloc blocks, collected in the middle of watches. */

#include "aim.h"

#include <hotheap.h>

static long **roots(size_t index)
{
    return (long **)blocks[index];
}

int main(void)
{
    const size_t stride = PAGE / sizeof(long *);
    make_blocks();
    for (size_t i = 0; i < TARGETS; i++) {
        CHECK(hh_add_roots(blocks[i], BLOCK_BYTES) == 0);
        for (size_t at = 0; at < BLOCK_BYTES / sizeof(long *); at += stride)
            *(roots(i)[at] = hh_new_data(sizeof(long))) = (long)(i + at);
    }
    for (int round = 0; round < 3; round++) {
        await_protected_page();
        hh_collect();
        for (size_t i = 0; i < 10000; i++)
            *(long *)hh_new_data(sizeof(long)) = -1;
    }
    for (size_t i = 0; i < TARGETS; i++)
        for (size_t at = 0; at < BLOCK_BYTES / sizeof(long *); at += stride)
            CHECK(*roots(i)[at] == (long)(i + at));
    return 0;
}
