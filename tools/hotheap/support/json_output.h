/* Writes JSON in ASCII with no control character but newlines, so it is safe on a terminal.
 * jansson's own writer leaves DEL as it is, and takes seconds for a million frames. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Indents it, but for objects and lists that hold no others, and ends it in a newline. */
void write_json(FILE *out, const json_t *value);
