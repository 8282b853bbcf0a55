/* Samples over a run of any length, in bounded room. Time is cut into equal steps, and the samples
 * of a step are merged into one. When they no longer fit, the step doubles. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* All zero when empty. */
struct series {
    size_t count;
    unsigned doublings;
};

/* Each sample starts with its time, a struct duration. A merged one has that of the later. */
struct sample_kind {
    size_t size;
    size_t limit;
    void (*merge)(void *sample, const void *later);
};

struct duration series_step(const struct series *series);

/* Takes in the sample that the caller has put after the last, so there must be room for one more
 * than the limit. */
void series_extend(struct series *series, void *samples, const struct sample_kind *kind);
