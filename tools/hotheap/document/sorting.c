#include "document/sorting.h"

#include "document/report.h"
#include "support/memory.h"

#include <stdlib.h>

struct ranked {
    double rank;
    size_t index;
};

static int by_rank(const void *left, const void *right)
{
    const struct ranked *const a = left;
    const struct ranked *const b = right;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

json_t *sorted_by(const json_t *list, const char *key, enum order order)
{
    const size_t count = json_array_size(list);
    struct ranked *const ranking = allocated(calloc(count + 1, sizeof *ranking));
    for (size_t i = 0; i < count; i++)
        ranking[i] = (struct ranked){order * number_at(json_array_get(list, i), key), i};
    qsort(ranking, count, sizeof *ranking, by_rank);
    json_t *const sorted = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append(sorted, json_array_get(list, ranking[i].index));
    free(ranking);
    return sorted;
}
