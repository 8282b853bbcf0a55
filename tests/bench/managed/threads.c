#include "threads.h"

#include <pthread.h>
#include <string.h>

#include "heap.h" /* bdwgc learns of threads by redefining pthread_create */

struct job {
    uint64_t (*work)(unsigned amount);
    unsigned amount;
    uint64_t result;
};

static void *run_job(void *argument)
{
    struct job *const job = argument;
    job->result = job->work(job->amount);
    return NULL;
}

uint64_t sum_over_threads(unsigned threads, uint64_t (*work)(unsigned amount), unsigned amount)
{
    if (threads == 1)
        return work(amount);
    struct job job = {.work = work, .amount = amount};
    pthread_t other;
    const int error = pthread_create(&other, NULL, run_job, &job);
    if (error)
        errx(1, "pthread_create: %s", strerror(error));
    const uint64_t own = work(amount);
    pthread_join(other, NULL);
    return own + job.result;
}
