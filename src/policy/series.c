#include "policy/series.h"

#include <string.h>

struct duration series_step(const struct series *series)
{
    return (struct duration){milliseconds(125).ns << series->doublings};
}

static struct duration *sample_at(void *samples, const struct sample_kind *kind, size_t index)
{
    return (struct duration *)((char *)samples + index * kind->size);
}

static void take_in(struct series *series, void *samples, const struct sample_kind *kind,
                    size_t index)
{
    const struct duration *const next = sample_at(samples, kind, index);
    struct duration *const last =
        series->count > 0 ? sample_at(samples, kind, series->count - 1) : NULL;
    const int64_t step = series_step(series).ns;
    if (last && last->ns / step == next->ns / step) {
        kind->merge(last, next);
        *last = *next;
    } else {
        memmove(sample_at(samples, kind, series->count++), next, kind->size);
    }
}

void series_extend(struct series *series, void *samples, const struct sample_kind *kind)
{
    take_in(series, samples, kind, series->count);
    while (series->count > kind->limit) {
        const size_t count = series->count;
        *series = (struct series){.doublings = series->doublings + 1};
        for (size_t i = 0; i < count; i++)
            take_in(series, samples, kind, i);
    }
}
