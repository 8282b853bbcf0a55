/* Shares the heap's pages out among the workers. */
#pragma once

#include "managed/space.h"

typedef void page_job(struct page *page, size_t worker);

void work_on_pages(size_t threads, page_job *job);

/* Starts at page number `*next`, and stops early when `should_yield` says so. Returns whether it
 * got to the end; if not, `*next` is where to go on. */
bool work_on_pages_from(size_t *next, size_t threads, page_job *job, bool (*should_yield)(void));
