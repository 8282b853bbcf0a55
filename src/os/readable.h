/* Finds the parts of memory that can be read without a fault or a device noticing. For the
 * collector's thread, in a pause, when the program cannot change its mappings. */
#pragma once

#include "base/range.h"

bool range_is_readable(struct range range);

/* Removes the first readable part from the range, with all before it. Empty if there is none. */
struct range take_readable(struct range *range);

/* The start of the run of mapped pages that ends at `end`. It does not make a stack grow. */
uintptr_t start_of_mapped_run(uintptr_t end);
