/* malloc_model [SEED [SECONDS]]: random use of the heap from several threads, checked by a model.
 *
 * The model is a table of slots that all threads share, so most blocks are freed by another thread
 * than made them, often one generation of threads later. The seed fixes each thread's choices,
 * though not how the threads interleave. */
#include "programs/support.h"
#include "stress/generation.h"
#include "stress/malloc_steps.h"
#include "stress/random.h"

#include <inttypes.h>
#include <pthread.h>

enum {
    THREADS = 4,
    STEPS_PER_THREAD = 10000,
};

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
