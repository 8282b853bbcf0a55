/* wandering SCENARIO: what becomes of the holes in a large heap when its users change nodes. */
#include "programs/numa/made_up_nodes.h"
#include "programs/support.h"
#include "stress/random.h"

#include <malloc.h>
#include <pthread.h>

#define HEAP_BYTES (80 * MIB)
#define BLOCK_BYTES 512

static __thread unsigned own_node;
static char *blocks[HEAP_BYTES / BLOCK_BYTES];

static unsigned node_of_this_thread(void)
{
    return own_node;
}

OWN_FRAME static char *new_block(void)
{
    char *const block = opaque(malloc(BLOCK_BYTES));
    CHECK(block);
    return block;
}

static void build(void)
{
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = memset(new_block(), 'b', BLOCK_BYTES);
}

/* Prints the heap's size over that of its contents. Blocks die at random, so few slabs empty. */
static void cache(char **nodes)
{
    struct random random = {1};
    build();
    for (; *nodes; nodes++) {
        own_node = (unsigned)strtoul(*nodes, NULL, 10);
        for (size_t done = 0; done < COUNT_OF(blocks); done++) {
            char **const entry = &blocks[random_below(&random, COUNT_OF(blocks))];
            CHECK(is_filled(*entry, 'b', BLOCK_BYTES));
            free(*entry);
            *entry = memset(new_block(), 'b', BLOCK_BYTES);
        }
    }
    printf("%.2f\n", (double)mallinfo2().arena / HEAP_BYTES);
}

static void *count_used_blocks(void *unused)
{
    size_t used = 0;
    own_node = 1;
    for (size_t i = 0; i < COUNT_OF(blocks) / 4; i++)
        used += new_block()[BLOCK_BYTES - 1] == 'b';
    printf("%zu\n", used);
    return unused;
}

/* Prints how many holes another node takes while their owner is still there to fill them. */
static void neighbour(char **unused)
{
    pthread_t thread;
    build();
    for (size_t i = 0; i < COUNT_OF(blocks); i += 2)
        free(blocks[i]);
    CHECK(pthread_create(&thread, NULL, count_used_blocks, NULL) == 0 &&
          pthread_join(thread, NULL) == 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {SCENARIO(cache), SCENARIO(neighbour)};
    return RUN_SCENARIO(argv, scenarios);
}
