/* Reads a small file that a user has named. */
#pragma once

#include "os/proc.h"

/* Returns 0 or an errno: EFBIG if the file does not fit, and EINVAL for a pipe or a device, which
 * could keep us waiting. */
int read_whole_file(const char *path, struct buffer buffer, size_t *length);
