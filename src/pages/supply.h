/* Runs of pages for segments and large blocks. Call these with no lock held.
 *
 * Most come from jemalloc. A run is a mapping of its own instead if it is very large, so that it
 * can grow by mremap and goes back at once; or if it is among a process's first few, so that a
 * short-lived one never pays for starting jemalloc. */
#pragma once

#include "base/range.h"
#include "pages/districts.h"

enum extent_source {
    FROM_ARENA,
    FROM_MAPPING,
};

struct extent {
    void *start; /* NULL for none */
    size_t size; /* whole pages */
    enum extent_source source;
    struct district district;
    bool has_strayed; /* we have moved some of its pages to another node */
    bool fresh;       /* not resident yet */
    bool raised_peak; /* the process has never held this much before */
};

struct extent_request {
    size_t size; /* whole pages, at least 32 KiB */
    size_t alignment;
    struct district district;
    bool zeroed;
    bool growing; /* replaces a smaller one, and may well grow again */
};

struct extent supply_take(struct extent_request request);
void supply_give_back(struct extent extent);

/* All of the addresses that are set aside for it. */
struct range supply_range(struct extent extent);

/* Resizes without copying, perhaps to a new address, or returns false with nothing changed. */
bool supply_resize(struct extent *extent, size_t size);
