/* The first two things that a snapshot does, to its own mappings. */
#pragma once

#include "leaks/capture.h"

/* The program should wait for this: once it has closed a
 * file, it counts on the file's locks being gone, and on being able to seal or run it. */
void snapshot_memory_drop(const struct capture *capture);

/* Fills `own` with its mappings in detail, and makes them
 * safe to read. Returns 0 or an errno: ESTALE if it lacks memory that the survey came too early to
 * see. */
int snapshot_memory_prepare(const struct capture *capture, struct array *own);
