/* The bytes in slabs and large blocks. */
#pragma once

#include "base/macros.h"

void footprint_add(size_t bytes);
void footprint_subtract(size_t bytes);
size_t footprint(void);
size_t peak_footprint(void);
