/* Which pages the runtime has mapped for itself, the heap's included. /proc cannot tell: it merges
 * neighbouring mappings. A page is added after it is mapped and removed before it goes, so one that
 * is missing is merely taken for the program's. Nothing here takes a lock. */
#pragma once

#include "base/range.h"

/* These take whole pages. */
void own_pages_add(struct range range);
void own_pages_remove(struct range range);

/* For address space that is too large to record page by page. */
void own_pages_add_reservation(struct range range);

/* Makes the three above do nothing, in a process that will never ask. */
void own_pages_stop_recording(void);

/* Removes the first part that is not ours from the range, with all before it. Empty if none. */
struct range take_foreign(struct range *range);

/* The code and static data of this library. */
struct range own_library(void);
