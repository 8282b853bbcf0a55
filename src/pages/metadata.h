/* Memory for our own records, apart from the heap. It is zeroed and never freed, so a thread with
 * no lock can always read a record, if perhaps a stale one. Owners recycle their records. */
#pragma once

#include "base/lock.h"

/* `alignment` is at most a page. Returns NULL when memory is exhausted. */
void *metadata_allocate(size_t size, size_t alignment);

void metadata_across_fork(enum fork_stage stage);
