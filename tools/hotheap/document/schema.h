/* What a report must look like. Code that reads a checked report need not check types again; it
 * must still expect null, or no key at all, for everything but `sites` and their `frames`. */
#pragma once

#include <jansson.h>

/* Returns NULL, or what is wrong for the caller to free. Unknown keys are allowed. */
char *schema_problem(const json_t *report);

/* The same rules as a new JSON Schema, but for those that relate one key to another. */
json_t *schema_document(void);
