/* Holds two sets of blocks, "left" and "right", and touches what its standard input says.
 *
 * Usage: temperature BLOCK-SIZE. Prints "ready" and the address of each set's middle block. Then
 * each line of input is "LEFT RIGHT STEP": touch that percentage of each set, one page in STEP,
 * until the next line. It allocates nothing after "ready", and exits at the end of the input. */

#include "programs/support.h"

#include <poll.h>
#include <sys/mman.h>

#define SET_BYTES (32 * MIB)
#define PAGE ((size_t)4096)

struct set {
    char **blocks;
    int percent;
};

static size_t block_size;
static size_t block_count;

OWN_FRAME static char *load_left(void)
{
    return memset(malloc(block_size), 1, block_size);
}

OWN_FRAME static char *load_right(void)
{
    return memset(malloc(block_size), 2, block_size);
}

static void touch(const struct set *set, size_t step)
{
    const size_t bytes = block_count * block_size / 100 * (size_t)set->percent;
    const size_t stride = block_size < PAGE && step == 1 ? block_size : step * PAGE;
    for (size_t at = 0; at < bytes; at += stride)
        (void)*(volatile char *)&set->blocks[at / block_size][at % block_size];
}

/* Outside the heap, and with no huge page that could pass for one of the heap's. */
static char **new_table(void)
{
    const size_t size = SET_BYTES / 64 * sizeof(char *);
    void *const table =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(table != MAP_FAILED);
    madvise(table, size, MADV_NOHUGEPAGE);
    return table;
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    block_size = strtoul(argv[1], NULL, 10);
    block_count = SET_BYTES / block_size;
    char **const lefts = new_table(), **const rights = new_table();
    for (size_t i = 0; i < block_count; i++) {
        lefts[i] = load_left();
        rights[i] = load_right();
    }
    const size_t middle = SET_BYTES / 2;
    dprintf(STDOUT_FILENO, "ready %p %p\n", lefts[middle / block_size] + middle % block_size,
            rights[middle / block_size] + middle % block_size);

    struct set left = {lefts, 0}, right = {rights, 0};
    size_t step = 1;
    for (;;) {
        touch(&left, step);
        touch(&right, step);
        if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 20) == 0)
            continue;
        char line[64] = {0};
        if (read(STDIN_FILENO, line, sizeof line - 1) <= 0)
            break;
        char *rest = line;
        left.percent = (int)strtol(rest, &rest, 10);
        right.percent = (int)strtol(rest, &rest, 10);
        step = strtoul(rest, &rest, 10);
    }
    for (size_t i = 0; i < block_count; i++) {
        CHECK(is_filled(lefts[i], 1, block_size) && is_filled(rights[i], 2, block_size));
        free(lefts[i]);
        free(rights[i]);
    }
    return 0;
}
