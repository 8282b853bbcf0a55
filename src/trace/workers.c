#include "trace/workers.h"

#include "base/bits.h"
#include "os/event.h"
#include "os/thread.h"

static struct quiet_thread helpers[WORKER_LIMIT - 1];
static size_t helper_count;

/* A helper keeps its number, so that it can stay on its node. */
static _Atomic size_t numbered;

/* Storing `unclaimed`, a bit per helper, publishes the job. */
static worker_job *current_job;
static void *current_context;
static _Atomic uint64_t unclaimed;
static _Atomic size_t unfinished;
static _Atomic bool is_stopping;
static struct event posted;
static struct event finished;

static void help(void)
{
    const size_t worker = ++numbered;
    for (uint32_t seen = event_count(&posted); !is_stopping; seen = event_count(&posted)) {
        if (!(atomic_fetch_and(&unclaimed, ~bit(worker)) & bit(worker))) {
            event_wait(&posted, seen, milliseconds(3600000));
            continue;
        }
        current_job(worker, current_context);
        if (--unfinished == 0)
            event_signal(&finished);
    }
}

size_t workers_available(size_t wanted)
{
    wanted = clamp_size(wanted, 1, WORKER_LIMIT);
    while (helper_count + 1 < wanted && quiet_thread_start(&helpers[helper_count], help) == 0)
        helper_count++;
    return min_size(wanted, helper_count + 1);
}

void workers_run(size_t wanted, worker_job *job, void *context)
{
    const size_t helping = workers_available(wanted) - 1;
    current_job = job;
    current_context = context;
    unfinished = helping;
    unclaimed = low_bits(helping) << 1;
    if (helping > 0)
        event_signal(&posted);
    job(0, context);
    for (uint32_t seen = event_count(&finished); unfinished > 0; seen = event_count(&finished))
        event_wait(&finished, seen, milliseconds(1000));
}

void workers_stop(void)
{
    is_stopping = true;
    event_signal(&posted);
    while (helper_count > 0)
        quiet_thread_stop(&helpers[--helper_count]);
    numbered = 0;
    is_stopping = false;
}

void workers_reset_in_child(void)
{
    helper_count = 0;
    numbered = 0;
    is_stopping = false;
}
