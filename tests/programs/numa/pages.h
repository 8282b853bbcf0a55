/* Malloc data whose pages a test follows from node to node. */
#pragma once

#include "programs/numa/nodes.h"

#include <pthread.h>

#define PAGE_BYTES (4 * KIB)

/* The addresses lie outside the heap, so that looking at them touches none of it. */
struct data {
    size_t block_size;
    size_t block_count;
    void *blocks[16384];
    size_t page_count;
    void *pages[16384]; /* an address in each, or in each block if that is smaller */
};

static inline int number(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

static inline void list_pages(struct data *data)
{
    data->page_count = 0;
    for (size_t i = 0; i < data->block_count; i++) {
        for (size_t offset = 0; offset < data->block_size; offset += PAGE_BYTES) {
            CHECK(data->page_count < COUNT_OF(data->pages));
            data->pages[data->page_count++] = (char *)data->blocks[i] + offset;
        }
    }
}

static inline void *filled(void *block, size_t size)
{
    CHECK(block);
    return memset(block, 'd', size);
}

/* Each caller is a site of its own. Very large blocks are aligned, so as to be whole huge pages. */
static inline __attribute__((always_inline)) void build(struct data *data, size_t bytes,
                                                        size_t block_size)
{
    data->block_size = block_size;
    data->block_count = bytes / block_size;
    CHECK(data->block_count <= COUNT_OF(data->blocks));
    for (size_t i = 0; i < data->block_count; i++)
        data->blocks[i] =
            filled(block_size < 2 * MIB ? malloc(block_size) : aligned_alloc(2 * MIB, block_size),
                   block_size);
    list_pages(data);
}

/* Frees every `step`th block, having checked that it kept its contents. */
static inline void release(struct data *data, size_t step)
{
    for (size_t i = 0; i < data->block_count; i += step) {
        CHECK(is_filled(data->blocks[i], 'd', data->block_size));
        free(data->blocks[i]);
    }
}

/* Some of a data's pages. */
struct part {
    void *const *pages;
    size_t count;
};

static inline struct part part_of(const struct data *data, size_t index, size_t parts)
{
    return (struct part){data->pages + index * (data->page_count / parts),
                         data->page_count / parts};
}

static inline struct part all_of(const struct data *data)
{
    return part_of(data, 0, 1);
}

static inline void use_for(struct part part, double seconds)
{
    for (const double end = seconds_now() + seconds; seconds_now() < end; usleep(200000))
        for (size_t i = 0; i < part.count; i++)
            CHECK(*(volatile char *)part.pages[i] == 'd');
}

/* The result of a scenario is lines of a name and a number. */
static inline void print_share(const char *name, struct part part, int node)
{
    printf("%s %.3f\n", name, share_on_node(part.pages, part.count, node));
}

/* A thread that uses pages from one node. */
struct user {
    struct part part;
    int node;
    double seconds;
    pthread_t thread;
};

static inline void *be_user(void *argument)
{
    const struct user *const user = argument;
    run_on_node(user->node);
    use_for(user->part, user->seconds);
    return NULL;
}

static inline void run_users(struct user *users, size_t count)
{
    for (size_t i = 0; i < count; i++)
        CHECK(pthread_create(&users[i].thread, NULL, be_user, &users[i]) == 0);
    for (size_t i = 0; i < count; i++)
        CHECK(pthread_join(users[i].thread, NULL) == 0);
}
