/* What has changed between two runs, which may be of different builds. */
#pragma once

#include "analysis/stacks.h"

/* The first is the earlier. */
struct runs {
    const json_t *reports[2]; /* resolved */
    enum view views[2];
    enum measure measure; /* the sites are sorted by its change */
};

/* A new document, as hotheap(1) describes the output of diff --format=json. */
json_t *compare_runs(const struct runs *runs);
