/* A generation of threads, which start together and are then joined. */
#pragma once

#include "programs/support.h"
#include "stress/random.h"

#include <pthread.h>

/* The caller works too. Each gets a seed of its own as its argument. */
static inline void run_generation(struct random *random, size_t others, void *(*work)(void *seed))
{
    pthread_t threads[others];
    for (size_t i = 0; i < others; i++)
        CHECK(pthread_create(&threads[i], NULL, work, (void *)random_next(random)) == 0);
    work((void *)random_next(random));
    for (size_t i = 0; i < others; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}
