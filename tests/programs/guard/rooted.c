/* Objects whose only pointers lie in malloc blocks, collected in the middle of watches. */

#include "aim.h"

#include <hotheap.h>

#define SLOTS_PER_BLOCK (BLOCK_BYTES / PAGE)
#define SLOTS (TARGETS * SLOTS_PER_BLOCK)

static size_t **slot(size_t index)
{
    return (size_t **)(blocks[index / SLOTS_PER_BLOCK] + index % SLOTS_PER_BLOCK * PAGE);
}

/* What is lost in each round would take the place of anything that was wrongly freed. */
static void survive_collections(void *(*keep)(size_t), void *(*lose)(size_t))
{
    for (size_t i = 0; i < SLOTS; i++)
        *(*slot(i) = keep(sizeof i)) = i;
    for (int round = 0; round < 3; round++) {
        for (size_t i = 0; i < 1000; i++)
            *(size_t *)lose(sizeof i) = SIZE_MAX;
        await_protected_page();
        hh_collect();
    }
    for (size_t i = 0; i < SLOTS; i++)
        CHECK(**slot(i) == i);
}

static void managed(char **arguments)
{
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(hh_add_roots(blocks[i], BLOCK_BYTES) == 0);
    survive_collections(hh_new_data, hh_new_data);
}

OWN_FRAME static void *keep_block(size_t size)
{
    return malloc(size);
}

OWN_FRAME static void *lose_block(size_t size)
{
    return malloc(size);
}

static void from_malloc(char **arguments)
{
    survive_collections(keep_block, lose_block);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {SCENARIO(managed), SCENARIO(from_malloc)};
    make_blocks();
    return RUN_SCENARIO(argv, scenarios);
}
