/* Several processes' reports as one, which is a valid report itself. */
#pragma once

#include <jansson.h>

/* Reads the files, up to a NULL, and returns one resolved report. Returns NULL after a message for
 * each that cannot be read. `debug_folder` may be NULL. */
json_t *load_merged(char *const *paths, const char *debug_folder);
