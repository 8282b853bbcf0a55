/* The threads that help the one whose turn it is. They start when first needed, which must not be
 * in a pause. */
#pragma once

#include "base/macros.h"

enum {
    WORKER_LIMIT = 8
};

/* Starts helpers until `wanted` threads can work, if it can, and returns how many can. */
size_t workers_available(size_t wanted);

/* Runs the job on that many threads at once, the caller as worker 0, and waits for all. */
typedef void worker_job(size_t worker, void *context);
void workers_run(size_t wanted, worker_job *job, void *context);

void workers_stop(void);
void workers_reset_in_child(void);
