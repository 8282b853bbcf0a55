/* Writes compact JSON that is safe inside a script element: it has no "<", so nothing in it can end
 * the element or open a comment. Strings are made printable, in the sense of terminal.h. */
#pragma once

#include "analysis/places.h"

#include <stdio.h>

struct script_json {
    FILE *out;
    struct places *places; /* numbers the frames */
};

void write_integer(struct script_json json, json_int_t integer);
void write_string(struct script_json json, const char *string);

/* Writes the comma that comes before the element of a list with this index. */
static inline void write_separator(struct script_json json, size_t index)
{
    if (index > 0)
        putc_unlocked(',', json.out);
}

/* NULL is null. A list under the key `frames` becomes the numbers of its places. */
void write_value(struct script_json json, const json_t *value);

/* An object's values under `keys`, which end in NULL, as a list with no nulls at its end. */
void write_tuple(struct script_json json, const json_t *object, const char *const *keys);
