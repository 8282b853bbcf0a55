/* Files that have no name and go with their last descriptor. For a quiet thread that has
 * descriptors of its own: a write past RLIMIT_FSIZE then raises a signal that stays blocked. */
#pragma once

#include "base/macros.h"

/* Returns a descriptor, or minus an errno. */
int unnamed_file_create(void);

/* These return 0 or an errno. */
int unnamed_file_read(int file, void *bytes, size_t count);
int unnamed_file_write(int file, size_t offset, const void *bytes, size_t count);

void unnamed_file_close(int file);
