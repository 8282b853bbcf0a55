/* Samples of which node uses which page, taken from every thread while loads are traced. */
#pragma once

#include "managed/cohorts.h"

#include <hotheap.h>

struct use_sample {
    struct page *page; /* of a large object, its first */
    uint16_t type;
    struct user user;
    bool was_stale;
};

/* Inside the slow path of a load. A slot in a large object counts as a use of that too. */
void sample_use(uintptr_t object, const hh_ref *slot, bool was_stale);

/* For the collector: moves the samples to `taken`, and returns how many there are. One may be late
 * from an earlier trace, and its page may have been freed since. */
enum {
    MOST_USE_SAMPLES = 2048
};
size_t take_use_samples(struct use_sample taken[MOST_USE_SAMPLES]);
