/* Where the managed heap may hold pointers to memory that is not its own. */
#pragma once

#include "trace/world.h"

/* Visits the pages in use and the finalizers' data, garbage included. Call in a pause, or in a copy
 * of the process that was made in one. */
void managed_visit_memory(root_visitor *visit, void *context);
