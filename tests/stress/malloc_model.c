/* malloc_model [SEED [SECONDS]]: random use of the heap from several threads, checked by a model.
 *
 * The model is a table of slots that all threads share, so most blocks are freed by another thread
 * than made them, often one generation of threads later. The seed fixes each thread's choices,
 * though not how the threads interleave. */
#include "programs/support.h"
#include "stress/generation.h"
#include "stress/model_block.h"
#include "stress/random.h"

#include <inttypes.h>
#include <pthread.h>

enum {
    THREADS = 4,
    STEPS_PER_THREAD = 10000,
    SLOTS = 16384,
    /* Only these slots get blocks of many MiB, which bounds the heap. */
    HUGE_SLOTS = 4,
    BURST_BLOCKS = 600,
};

static struct slot {
    pthread_mutex_t lock;
    struct block block;
} slots[SLOTS];

/* Sizes cluster around the powers of two and their quarters, where size classes end. */
static size_t random_size(struct random *random, unsigned largest_bits)
{
    const size_t power = (size_t)1 << random_below(random, largest_bits);
    if (random_below(random, 4) == 0)
        return power + power / 4 * random_below(random, 5) + random_below(random, 3) - 1;
    return random_below(random, 2 * power);
}

static size_t size_for_slot(struct random *random, size_t index)
{
    if (index < HUGE_SLOTS)
        return random_below(random, 2) ? random_below(random, 48 * MIB) : random_size(random, 24);
    return random_size(random, random_below(random, 64) == 0 ? 20 : 15);
}

static void step(struct random *random, size_t index)
{
    const size_t size = size_for_slot(random, index);
    struct block *const block = &slots[index].block;
    CHECK(pthread_mutex_lock(&slots[index].lock) == 0);
    if (!block->start)
        *block = block_new(random, size);
    else if (random_below(random, 2) == 0)
        block_resize(block, random, size + 1);
    else
        block_free(block);
    CHECK(pthread_mutex_unlock(&slots[index].lock) == 0);
}

/* Fills whole slabs of one size, and empties them in a random order. */
static void burst(struct random *random)
{
    struct block blocks[BURST_BLOCKS];
    const size_t size = random_size(random, 13);
    for (size_t i = 0; i < BURST_BLOCKS; i++)
        blocks[i] = block_new(random, size);
    for (size_t left = BURST_BLOCKS; left > 0; left--) {
        struct block *const chosen = &blocks[random_below(random, left)];
        block_free(chosen);
        *chosen = blocks[left - 1];
    }
}

static void *work(void *seed)
{
    struct random random = {(uintptr_t)seed};
    for (int i = 0; i < STEPS_PER_THREAD; i++) {
        step(&random, random_below(&random, SLOTS));
        if (random_below(&random, 1000) == 0)
            burst(&random);
        if (random_below(&random, 20000) == 0)
            malloc_trim(0);
    }
    step(&random, random_below(&random, HUGE_SLOTS));
    return NULL;
}

static int by_address(const void *left, const void *right)
{
    const uintptr_t a = (uintptr_t)((const struct block *)left)->start;
    const uintptr_t b = (uintptr_t)((const struct block *)right)->start;
    return (a > b) - (a < b);
}

static void check_no_overlap(void)
{
    static struct block sorted[SLOTS];
    for (size_t i = 0; i < SLOTS; i++)
        sorted[i] = slots[i].block;
    qsort(sorted, SLOTS, sizeof sorted[0], by_address);
    for (size_t i = 1; i < SLOTS; i++)
        CHECK((uintptr_t)sorted[i - 1].start + sorted[i - 1].usable <= (uintptr_t)sorted[i].start);
}

int main(int argc, char **argv)
{
    const uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 0) : (uint64_t)time(NULL);
    const double end = seconds_now() + (argc > 2 ? strtod(argv[2], NULL) : 5);
    printf("seed %" PRIu64 "\n", seed);
    fflush(stdout);

    for (size_t i = 0; i < SLOTS; i++)
        CHECK(pthread_mutex_init(&slots[i].lock, NULL) == 0);
    /* Lies idle throughout, so that there are cold pages to probe and demote. */
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    struct random random = {seed};
    do {
        run_generation(&random, THREADS, work);
        check_no_overlap();
    } while (seconds_now() < end);

    for (size_t i = 0; i < SLOTS; i++)
        if (slots[i].block.start)
            block_free(&slots[i].block);
    free_ballast(ballast);
    return 0;
}
