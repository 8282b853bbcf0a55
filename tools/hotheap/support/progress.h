/* A line on standard error that tells how far long work has come. It shows only on a terminal, and
 * only once the work has taken half a second. */
#pragma once

#include <stddef.h>

/* Cheap enough to call for each site. A `total` of 0 means unknown. */
void progress_show(const char *activity, size_t done, size_t total);

/* Erases the line. Call it before anything else is printed. Work that follows at once counts as
 * part of the same. */
void progress_end(void);
