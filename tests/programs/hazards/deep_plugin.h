#pragma once

#include <stddef.h>

void *plugin_malloc(size_t size);
void *plugin_realloc(void *block, size_t size);
size_t plugin_usable_size(void *block);
void plugin_free(void *block);
void plugin_free_what_libc_allocates(void);
