/* Chooses the lost blocks that may be freed. Only for the snapshot. */
#pragma once

#include "leaks/array.h"
#include "leaks/block_set.h"

struct doom {
    struct block_set reclaimable; /* allowed to be freed, now or next time */
    struct block_set doomed;
    bool has_unmatched_name;
};

/* Call before anything reads the heap. A block whose pages the program has protected, or has
 * changed in some other way, is unfit to be handed out again, and so is never doomed. */
void doom_start(const struct array *mappings);

struct doom doom_among(struct block_set lost, size_t threads);
