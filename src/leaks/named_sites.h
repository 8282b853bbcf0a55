/* The sites that the option reclaim_only names. Only for the snapshot. */
#pragma once

#include "base/text.h"
#include "malloc/sites.h"

struct named_sites {
    bool *includes; /* by site */
    bool has_unmatched_name;
};

/* A function or a MODULE+0xOFFSET names the sites that have it in any frame. A module names those
 * whose first frame outside the C and C++ libraries is in it: every stack ends in the program. */
struct named_sites sites_named(struct slice names);
