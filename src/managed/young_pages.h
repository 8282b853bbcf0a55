/* What becomes of young pages when a young collection ends. For pauses. */
#pragma once

#include "managed/space.h"

/* For the list of pages that a complete collection has emptied: frees them, but for those with
 * pinned objects or a thread's buffer. Returns the bytes of pages that this made old. */
size_t retire_young_pages(struct page *pages);

/* Makes the listed pages and all other young ones old as they are, garbage included, and returns
 * their bytes. Also for the child of a fork. */
size_t tenure_young_pages(struct page *pages);
