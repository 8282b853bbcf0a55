/* Frees a large heap in various ways, then idles until the system has the memory back. */

#include "programs/support.h"

#include <malloc.h>
#include <pthread.h>

#define HEAP_BYTES (192 * MIB)
#define SLACK (24 * MIB)

static void *blocks[HEAP_BYTES / 256];
static size_t block_count;

static size_t resident_bytes(void)
{
    char text[128];
    return strtoul(strchr(read_text("/proc/self/statm", text, sizeof text), ' '), NULL, 10) *
           getpagesize();
}

OWN_FRAME static void fill(size_t size)
{
    block_count = HEAP_BYTES / size;
    for (size_t i = 0; i < block_count; i++)
        blocks[i] = memset(malloc(size), 'x', size);
    CHECK(resident_bytes() > HEAP_BYTES);
}

/* A step that is prime scatters the frees over all the slabs. */
static void *free_all(void *unused)
{
    for (size_t i = 0; i < block_count; i++)
        free(blocks[i * 7919 % block_count]);
    return unused;
}

static void *fill_with_small_blocks(void *unused)
{
    fill(256);
    return unused;
}

static void on_other_thread(void *(*function)(void *))
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, function, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

static void blocks_of_size(char **arguments)
{
    fill(strtoul(arguments[0], NULL, 10));
    free_all(NULL);
    WAIT_UNTIL(resident_bytes() < SLACK);
}

static void while_the_owner_sleeps(char **arguments)
{
    (void)arguments;
    fill(256);
    on_other_thread(free_all);
    WAIT_UNTIL(resident_bytes() < SLACK);
}

static void after_the_owner_exits(char **arguments)
{
    (void)arguments;
    on_other_thread(fill_with_small_blocks);
    free_all(NULL);
    WAIT_UNTIL(resident_bytes() < SLACK);
}

/* One survivor per slab: only the pages around it may stay. */
static void from_sparse_slabs(char **arguments)
{
    (void)arguments;
    fill(256);
    for (size_t i = 0; i < block_count; i++)
        if (i % 256)
            free(blocks[i]);
    WAIT_UNTIL(resident_bytes() < SLACK + HEAP_BYTES / 16);
    for (size_t i = 0; i < block_count; i += 256)
        CHECK(is_filled(blocks[i], 'x', 256));
}

static void at_once_on_malloc_trim(char **arguments)
{
    (void)arguments;
    fill(256);
    free_all(NULL);
    malloc_trim(0);
    CHECK(resident_bytes() < SLACK);
}

/* The holes in a sleeping thread's slabs serve another thread and site, down to a third. */
static void *replace_most(void *unused)
{
    for (size_t i = 0; i < block_count; i++)
        if (i % 8)
            free(blocks[i]);
    for (size_t i = 0; i < block_count / 2; i++)
        blocks[i] = memset(malloc(256), 'y', 256);
    return unused;
}

static void holes_serve_other_threads(char **arguments)
{
    (void)arguments;
    fill(256);
    on_other_thread(replace_most);
    CHECK(mallinfo2().arena < HEAP_BYTES + SLACK);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(blocks_of_size),         SCENARIO(while_the_owner_sleeps),
        SCENARIO(after_the_owner_exits),  SCENARIO(from_sparse_slabs),
        SCENARIO(at_once_on_malloc_trim), SCENARIO(holes_serve_other_threads),
    };
    return RUN_SCENARIO(argv, scenarios);
}
