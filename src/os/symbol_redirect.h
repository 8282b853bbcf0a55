/* Changes where one of a loaded library's exported functions resolves, for libraries loaded later.
 */
#pragma once

#include "base/macros.h"

/* `handle` is from dlopen. Does nothing if the library has no such function, or if its symbol
 * table cannot be made writable. Not thread-safe. */
void redirect_symbol(void *handle, const char *name, const void *target);

/* Does that for each function whose name starts with `prefix`, towards its definition in the global
 * scope. */
void redirect_to_global_scope(void *handle, const char *prefix);
