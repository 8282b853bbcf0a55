/* Blocks from another allocator in the process: glibc's, reached around us, or one that the program
 * links and calls by its own names. A pointer that can be neither's aborts the program. */
#pragma once

#include "os/arch.h"

void foreign_release(void *block);
size_t foreign_size(void *block);

/* Moves the contents to a block of ours. */
void *foreign_resize(void *block, size_t size, struct caller caller);

/* Makes glibc's own malloc family resolve to ours from now on. A library loaded with RTLD_DEEPBIND
 * prefers glibc's, which would crash on any block that it did not allocate. */
void redirect_glibc_to_us(void);
