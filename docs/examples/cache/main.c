/* Several threads look up pages through one cache, and check each page that they get. A tenth of
 * the pages gets most of the requests. */
#include "cache.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    THREADS = 4,
    REQUESTS_EACH = 250000,
    PAGES = 100000,
    CAPACITY = 40000,
    PAGE_SIZE = 64,
};

struct client {
    pthread_t thread;
    struct cache cache;
    uint64_t random;
    long hits;
};

static _Noreturn void fail(const char *problem)
{
    fprintf(stderr, "cache: %s\n", problem);
    exit(EXIT_FAILURE);
}

static uint64_t random_below(struct client *client, uint64_t limit)
{
    client->random = client->random * 6364136223846793005U + 1;
    return (client->random >> 33) % limit;
}

static void render(char page[PAGE_SIZE], uint64_t key)
{
    snprintf(page, PAGE_SIZE, "<p>%" PRIu64 " squared is %" PRIu64 "</p>", key, key * key);
}

static void request(struct client *client, uint64_t key)
{
    char expected[PAGE_SIZE];
    render(expected, key);

    const char *page = cache_get(client->cache, key);
    if (page)
        client->hits++;
    else
        page = cache_put(client->cache, key, expected);

    if (!page)
        fail("out of memory");
    if (strcmp(page, expected) != 0)
        fail("got the wrong page");
}

/* An ordinary thread: the collector finds it by itself. */
static void *run_client(void *argument)
{
    struct client *client = argument;
    for (int i = 0; i < REQUESTS_EACH; i++) {
        const bool is_popular = random_below(client, 10) > 0;
        request(client, random_below(client, is_popular ? PAGES / 10 : PAGES));
    }
    return NULL;
}

int main(void)
{
    struct cache cache;
    if (!cache_open(&cache, CAPACITY))
        fail("out of memory");

    struct client clients[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        clients[i] = (struct client){.cache = cache, .random = i};
        if (pthread_create(&clients[i].thread, NULL, run_client, &clients[i]) != 0)
            fail("cannot start a thread");
    }
    long hits = 0;
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(clients[i].thread, NULL);
        hits += clients[i].hits;
    }
    printf("%d requests, %ld hits\n", THREADS * REQUESTS_EACH, hits);

    hh_collect();
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    printf("%" PRIu64 " KiB allocated, %" PRIu64 " KiB live\n", stats.allocated_bytes >> 10,
           stats.live_bytes >> 10);
    cache_close(cache);
    return EXIT_SUCCESS;
}
