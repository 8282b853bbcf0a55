/* One executable or library of a report, and the names that its files on this machine give. */
#pragma once

#include "symbols/debug_files.h"

#include <jansson.h>
#include <stdint.h>

/* Opens the files for an entry of a report's `modules`. If they are gone or have changed since the
 * process ran, it warns, and the module has no names. */
struct module *module_open(const json_t *entry, const json_t *process, struct search_path search);
void module_close(struct module *module);

/* A new list of objects with `function`, `file` and `line`: the calls inlined at a return address,
 * innermost first, and last the function that holds them. */
json_t *module_places(struct module *module, uint64_t return_address);
