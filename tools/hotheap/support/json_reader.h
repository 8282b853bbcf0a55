/* Builds jansson's values with yajl's parser, which is several times as fast as jansson's own.
 * Entries of `frames` lists that are spelled alike become one value, since a large report has a
 * million frames and few distinct ones. */
#pragma once

#include "base/text.h"

#include <jansson.h>

/* Returns NULL and a new value, or what is wrong for the caller to free. */
char *json_read(struct slice text, json_t **value);
