/* half-hot MIB
 *
 * Fills a heap of this size from two sites, then stops allocating and reads one site's blocks
 * until it is killed. Once the heap is full it prints the CLOCK_MONOTONIC time, in seconds, at
 * which the heap passed the size that starts the sensor. */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SENSOR_THRESHOLD ((size_t)32 << 20)

struct block {
    struct block *next;
    char payload[248];
};

static struct block *volatile hot_list, *volatile cold_list;

static void push(struct block *volatile *list, struct block *block)
{
    if (!block)
        err(1, "malloc");
    memset(block->payload, 1, sizeof block->payload);
    block->next = *list;
    *list = block;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: half-hot MIB");
    const size_t heap_bytes = strtoul(argv[1], NULL, 10) << 20;

    struct timespec passed = {0};
    for (size_t bytes = 0; bytes < heap_bytes; bytes += 2 * sizeof(struct block)) {
        if (bytes == SENSOR_THRESHOLD)
            clock_gettime(CLOCK_MONOTONIC, &passed);
        push(&hot_list, malloc(sizeof(struct block)));
        push(&cold_list, malloc(sizeof(struct block)));
    }
    printf("%ld.%09ld\n", passed.tv_sec, passed.tv_nsec);
    fflush(stdout);

    for (;;)
        for (const volatile struct block *block = hot_list; block; block = block->next)
            continue;
}
