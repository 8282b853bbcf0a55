/* Two callers of one wrapper, for the tests of the hotheap command.
 *
 *   command_sites keep     exits with both sites' blocks live
 *   command_sites free     frees them first
 *   command_sites serve    prints its pid, and keeps one site hot until its input ends; then frees
 */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BLOCK_BYTES = 1 << 20,
    MAX_BLOCKS = 40,
    PAGE_BYTES = 4096,
};

static char *volatile index_blocks[MAX_BLOCKS];
static char *volatile archive_blocks[MAX_BLOCKS];

__attribute__((noinline)) static char *xmalloc(size_t size)
{
    char *const block = malloc(size);
    if (!block)
        abort();
    return memset(block, 1, size);
}

__attribute__((always_inline)) static inline void add_index_block(int slot)
{
    index_blocks[slot] = xmalloc(BLOCK_BYTES); /* line: index */
}

__attribute__((noinline)) static void build_index(int count)
{
    for (int i = 0; i < count; i++)
        add_index_block(i); /* line: inlined */
}

/* Exported, so that a stripped build has a symbol just before code that has none. */
__attribute__((noinline)) void load_archive(int count);
void load_archive(int count)
{
    for (int i = 0; i < count; i++)
        archive_blocks[i] = xmalloc(BLOCK_BYTES); /* line: archive */
}

static void serve(int count)
{
    printf("%d\n", getpid());
    fflush(stdout);
    while (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 5) == 0)
        for (int i = 0; i < count; i++)
            for (size_t byte = 0; byte < BLOCK_BYTES; byte += PAGE_BYTES)
                index_blocks[i][byte]++;
}

int main(int count, char **words)
{
    const char *const mode = count > 1 ? words[1] : "keep";
    const int archive_count = strcmp(mode, "serve") == 0 ? MAX_BLOCKS : 8;
    build_index(archive_count / 2);
    load_archive(archive_count);
    if (strcmp(mode, "serve") == 0)
        serve(archive_count / 2);
    for (int i = 0; i < MAX_BLOCKS && strcmp(mode, "keep") != 0; i++) {
        free(index_blocks[i]);
        free(archive_blocks[i]);
    }
    return 0;
}
