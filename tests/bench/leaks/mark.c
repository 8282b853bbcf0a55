/* mark SHAPE MIB
 *
 * Builds a heap of 64-byte blocks that are all reachable, and has it collected three times. Prints
 * the seconds that the last collection took, and those that it spent marking if it knows them. With
 * the shape "stall" it prints the longest stall of a thread that keeps writing to that heap. */
#include "clock.h"

#include "../managed/random.h"

#include <dlfcn.h>
#include <err.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double marking_seconds;

#ifdef BENCH_BDWGC
#define GC_THREADS
#include <gc.h>

static void time_marking(GC_EventType event)
{
    if (event == GC_EVENT_MARK_START)
        marking_seconds = -now();
    if (event == GC_EVENT_MARK_END)
        marking_seconds += now();
}

static void start(void)
{
    GC_INIT();
    GC_start_mark_threads();
    GC_set_on_collection_event(time_marking);
    GC_disable();
}

static void *allocate(size_t size)
{
    return GC_MALLOC(size);
}

static void collect(void)
{
    GC_enable();
    GC_gcollect();
    GC_disable();
}
#else
static void (*collect)(void);

static void start(void)
{
    if (!(collect = dlsym(RTLD_DEFAULT, "hh_collect")))
        errx(1, "hotheap is not preloaded");
}

static void *allocate(size_t size)
{
    return calloc(1, size);
}
#endif

/* bdwgc adds a byte, so both heaps round this up to 64. */
struct node {
    struct node *left, *right;
    size_t numbers[5];
};

static void *volatile root;
static uint64_t random_state = 1;
static size_t count;
static struct node **nodes;

static void shuffle(void)
{
    for (size_t i = count - 1; i > 0; i--) {
        struct node **const other = &nodes[random_below(&random_state, (uint32_t)i + 1)];
        struct node *const node = *other;
        *other = nodes[i];
        nodes[i] = node;
    }
}

static void link_tree(void)
{
    for (size_t i = 1; i < count; i++)
        *(i % 2 ? &nodes[(i - 1) / 2]->left : &nodes[(i - 1) / 2]->right) = nodes[i];
}

static void link_list(void)
{
    for (size_t i = 1; i < count; i++)
        nodes[i - 1]->left = nodes[i];
}

static void build(const char *shape)
{
    root = nodes = allocate(count * sizeof *nodes);
    for (size_t i = 0; i < count; i++) {
        if (!nodes || !(nodes[i] = allocate(sizeof(struct node))))
            errx(1, "out of memory");
        nodes[i]->numbers[0] = i;
    }
    if (strstr(shape, "shuffled"))
        shuffle();
    if (strstr(shape, "tree"))
        link_tree();
    else if (strstr(shape, "list"))
        link_list();
    else
        return;
    struct node *const first = nodes[0];
    memset(nodes, 0, count * sizeof *nodes);
    nodes[0] = first;
}

static _Atomic bool is_done;
static double longest_stall;

static void *keep_writing(void *unused)
{
    for (double last = now(), time; !is_done; last = time) {
        nodes[random_below(&random_state, (uint32_t)count)]->numbers[1]++;
        time = now();
        longest_stall = time - last > longest_stall ? time - last : longest_stall;
    }
    return unused;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(2, "usage: mark SHAPE MIB");
    count = (strtoul(argv[2], NULL, 10) << 20) / (64 + sizeof *nodes);
    start();
    build(argv[1]);
    const bool stalls = strcmp(argv[1], "stall") == 0;
    pthread_t writer;
    if (stalls && pthread_create(&writer, NULL, keep_writing, NULL) != 0)
        errx(1, "cannot start a thread");
    double seconds = 0;
    for (int round = 0; round < 3; round++) {
        seconds = -now();
        collect();
        seconds += now();
    }
    is_done = true;
    if (stalls)
        pthread_join(writer, NULL);
    printf("%f %f\n", stalls ? longest_stall : seconds, marking_seconds);
    return 0;
}
