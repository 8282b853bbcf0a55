/* The report as it was read, with its sites in order. */
#include "render.h"

#include "memory.h"
#include "report.h"

#include <stdlib.h>

struct ranked_site {
    double bytes;
    size_t index; /* keeps ties in place, so that a second rendering changes nothing */
};

static int by_bytes(const void *left, const void *right)
{
    const struct ranked_site *const a = left;
    const struct ranked_site *const b = right;
    if (a->bytes != b->bytes)
        return a->bytes > b->bytes ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static json_t *sorted(const json_t *sites, const char *key)
{
    const size_t count = json_array_size(sites);
    struct ranked_site *const ranking = allocated(calloc(count + 1, sizeof *ranking));
    for (size_t i = 0; i < count; i++)
        ranking[i] = (struct ranked_site){number_at(json_array_get(sites, i), key), i};
    qsort(ranking, count, sizeof *ranking, by_bytes);
    json_t *const list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append(list, json_array_get(sites, ranking[i].index));
    free(ranking);
    return list;
}

/* DEL is the one control character that jansson does not escape. */
static int write_piece(const char *piece, size_t length, void *out)
{
    for (size_t i = 0; i < length; i++)
        if ((piece[i] == 0x7f ? fputs("\\u007f", out) : putc_unlocked(piece[i], out)) == EOF)
            return -1;
    return 0;
}

void render_json(FILE *out, const json_t *report)
{
    json_t *const copy = json_copy((json_t *)report);
    json_object_set_new(copy, "sites", sorted(json_object_get(report, "sites"), "live_bytes"));
    const json_t *const conservative = managed_part(report, "conservative_sites");
    if (json_is_array(conservative)) {
        json_t *const managed = json_copy(json_object_get(report, "managed"));
        json_object_set_new(managed, "conservative_sites", sorted(conservative, "pins_bytes"));
        json_object_set_new(copy, "managed", managed);
    }
    /* With all 17 digits, 0.1 would come back as 0.10000000000000001. */
    json_dump_callback(copy, write_piece, out,
                       JSON_INDENT(1) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
    fputc('\n', out);
    json_decref(copy);
}
