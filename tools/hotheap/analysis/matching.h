/* Finds the same site in two reports, although a rebuild has moved its lines and offsets. */
#pragma once

#include "analysis/places.h"

/* Sites of the two reports that count as one. Either list may be empty, but not both. */
struct match {
    json_t *sites[2];
};

struct matches {
    struct match *all; /* each site is in exactly one */
    size_t count;
};

/* `places` are those of each report. */
struct matches match_sites(const json_t *const reports[2], struct places *const places[2]);
void matches_free(struct matches matches);
