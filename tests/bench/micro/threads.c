/* Blocks that are freed by a thread other than the one that allocated them. */

#include "micro.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

static pthread_t start_thread(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, function, argument) != 0)
        abort();
    return thread;
}

static uint64_t *new_message(uint64_t *state)
{
    const uint32_t random = next_random(state);
    const size_t size = 16 + random % 240;
    return stamp(malloc(size), size, random);
}

/* Messages travel in parcels, so that the queue costs little beside the allocator. */
enum {
    PARCEL_SIZE = 256,
    QUEUE_LENGTH = 16,
    PARCELS = 25000,
    CACHE_LINE = 64
};

struct queue {
    _Alignas(CACHE_LINE) atomic_size_t produced;
    _Alignas(CACHE_LINE) atomic_size_t consumed;
    _Alignas(CACHE_LINE) uint64_t *parcels[QUEUE_LENGTH][PARCEL_SIZE];
};

static void *produce(void *argument)
{
    struct queue *const queue = argument;
    uint64_t state = 1;
    for (size_t parcel = 0; parcel < PARCELS; parcel++) {
        while (parcel - atomic_load(&queue->consumed) == QUEUE_LENGTH)
            sched_yield();
        for (size_t i = 0; i < PARCEL_SIZE; i++)
            queue->parcels[parcel % QUEUE_LENGTH][i] = new_message(&state);
        atomic_store(&queue->produced, parcel + 1);
    }
    return NULL;
}

uint64_t threads_producer_consumer(void)
{
    static struct queue queue;
    const pthread_t producer = start_thread(produce, &queue);
    uint64_t sum = 0;
    for (size_t parcel = 0; parcel < PARCELS; parcel++) {
        while (atomic_load(&queue.produced) == parcel)
            sched_yield();
        sum += retire_all(queue.parcels[parcel % QUEUE_LENGTH], PARCEL_SIZE);
        atomic_store(&queue.consumed, parcel + 1);
    }
    pthread_join(producer, NULL);
    return sum;
}

enum {
    SESSION_SIZE = 500,
    STEPS_PER_THREAD = 2000,
    SESSIONS = 2,
    GENERATIONS = 1500
};

/* Outlives its threads: each frees blocks that earlier ones left behind, and leaves its own. */
struct session {
    _Alignas(CACHE_LINE) uint64_t *blocks[SESSION_SIZE];
    uint64_t state, sum;
};

static void *serve(void *argument)
{
    struct session *const session = argument;
    for (int step = 0; step < STEPS_PER_THREAD; step++) {
        uint64_t **const slot = &session->blocks[next_random(&session->state) % SESSION_SIZE];
        session->sum += retire(*slot);
        *slot = new_message(&session->state);
    }
    return NULL;
}

uint64_t threads_short_lived(void)
{
    static struct session sessions[SESSIONS];
    for (int generation = 0; generation < GENERATIONS; generation++) {
        pthread_t threads[SESSIONS];
        for (size_t i = 0; i < SESSIONS; i++)
            threads[i] = start_thread(serve, &sessions[i]);
        for (size_t i = 0; i < SESSIONS; i++)
            pthread_join(threads[i], NULL);
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < SESSIONS; i++)
        sum += sessions[i].sum + retire_all(sessions[i].blocks, SESSION_SIZE);
    return sum;
}
