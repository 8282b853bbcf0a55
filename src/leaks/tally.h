/* Adds up sets of blocks by site. Only for the snapshot. */
#pragma once

#include "leaks/block_set.h"
#include "leaks/verdict.h"

struct tally {
    struct amount total;
    struct amount *by_site; /* site_count() of them */
};

/* The total is exact. Outside exact mode, a pool's small blocks are divided among sites as its
 * samples in the set are, and go to OTHER_SITE if it has none there. */
struct tally tally_of(struct block_set set);
