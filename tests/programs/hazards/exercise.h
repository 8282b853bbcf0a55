/* Allocation that reaches every path of the library, now or from threads in the background. */
#pragma once

#include "programs/support.h"

#include <malloc.h>
#include <pthread.h>

/* Includes large blocks, so each call walks the stack. */
OWN_FRAME __attribute__((unused)) static void allocate_every_way(void)
{
    static const size_t sizes[] = {1, 100, 3000, 32 * KIB, 200 * KIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const size_t size = sizes[i];
        void *const zeroed = calloc(1, size);
        void *const aligned = memalign(256, size);
        void *plain = malloc(size);
        CHECK(zeroed && aligned && plain);
        memset(plain, 'p', size);
        memset(aligned, 'a', size);
        plain = realloc(plain, 2 * size);
        CHECK(plain && is_filled(plain, 'p', size) && is_filled(zeroed, 0, size));
        free(zeroed);
        free(aligned);
        free(plain);
    }
}

static inline pthread_t start_thread(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, body, argument) == 0);
    return thread;
}

static inline void *join_thread(pthread_t thread)
{
    void *result = NULL;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

static inline void *allocate_in_thread(void *result)
{
    allocate_every_way();
    free_ballast(grow_heap(MIB));
    return result;
}

/* Threads that allocate without a pause, and so often hold the library's locks. */
struct churners {
    pthread_t threads[2];
    long rounds;
    bool stop;
};

static inline void *churn(void *argument)
{
    struct churners *const churners = (struct churners *)argument;
    while (!__atomic_load_n(&churners->stop, __ATOMIC_SEQ_CST)) {
        allocate_in_thread(NULL);
        __atomic_add_fetch(&churners->rounds, 1, __ATOMIC_SEQ_CST);
    }
    return NULL;
}

static inline struct churners *start_churners(void)
{
    struct churners *const churners = (struct churners *)calloc(1, sizeof *churners);
    CHECK(churners);
    for (size_t i = 0; i < COUNT_OF(churners->threads); i++)
        churners->threads[i] = start_thread(churn, churners);
    WAIT_UNTIL(__atomic_load_n(&churners->rounds, __ATOMIC_SEQ_CST) > 2);
    return churners;
}

static inline void stop_churners(struct churners *churners)
{
    __atomic_store_n(&churners->stop, true, __ATOMIC_SEQ_CST);
    for (size_t i = 0; i < COUNT_OF(churners->threads); i++)
        join_thread(churners->threads[i]);
    free(churners);
}
