/* leaker SECONDS
 *
 * Leaks 100 MiB a second, in lists of mixed sizes, while it keeps replacing the 8 MiB that are
 * live. If it falls behind, it takes longer. */
#include "clock.h"

#include "../managed/random.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MIB ((size_t)1 << 20)

enum {
    MIB_PER_SECOND = 100,
    LIVE_BLOCKS = 16384,
    LIST_LENGTH = 32,
};

struct block {
    struct block *next;
};

static uint64_t random_state = 1;

static size_t next_size(void)
{
    return sizeof(struct block) + random_below(&random_state, 1000);
}

static struct block *block_new(size_t size, struct block *next)
{
    struct block *const block = malloc(size);
    if (!block)
        err(1, "malloc");
    memset(block, 1, size);
    block->next = next;
    return block;
}

/* Returns its bytes. One in 16 ends in a large block. */
static __attribute__((noinline)) size_t leak_list(void)
{
    size_t bytes = random_below(&random_state, 16) ? next_size() : MIB / 16;
    struct block *volatile list = block_new(bytes, NULL);
    for (size_t i = 1; i < LIST_LENGTH; i++) {
        const size_t size = next_size();
        list = block_new(size, list);
        bytes += size;
    }
    return bytes;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: leaker SECONDS");
    const double seconds = strtod(argv[1], NULL);
    struct block **const live = calloc(LIVE_BLOCKS, sizeof *live);
    for (size_t i = 0; live && i < LIVE_BLOCKS; i++)
        live[i] = block_new(next_size(), NULL);
    const double start = now();
    for (double due = 0; live && due < seconds;) {
        due += (double)leak_list() / (MIB_PER_SECOND * MIB);
        struct block **const replaced = &live[random_below(&random_state, LIVE_BLOCKS)];
        free(*replaced);
        *replaced = block_new(next_size(), NULL);
        if (now() - start < due)
            usleep(1000);
    }
    return !live;
}
