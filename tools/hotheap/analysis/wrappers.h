/* Knows the functions that allocate on behalf of others, and so say nothing about a site. */
#pragma once

#include <stdbool.h>

/* `function` is a brief name. Either argument may be empty. */
bool is_allocation_wrapper(const char *function, const char *file);
