#include "managed/page_work.h"

#include "trace/workers.h"

struct round {
    _Atomic size_t next;
    page_job *job;
    bool (*should_yield)(void);
};

/* Each worker does at least one page, so that yielding cannot keep the work from ending. */
static void take_pages(size_t worker, void *context)
{
    struct round *const round = context;
    for (struct page *page; (page = space.pages + add_relaxed(&round->next, 1)) < end_of_pages();) {
        round->job(page, worker);
        if (round->should_yield && round->should_yield())
            return;
    }
}

bool work_on_pages_from(size_t *next, size_t threads, page_job *job, bool (*should_yield)(void))
{
    struct round round = {*next, job, should_yield};
    workers_run(threads, take_pages, &round);
    *next = round.next;
    return space.pages + *next >= end_of_pages();
}

void work_on_pages(size_t threads, page_job *job)
{
    work_on_pages_from(&(size_t){0}, threads, job, NULL);
}
