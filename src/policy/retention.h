/* How much freed memory is worth keeping for reuse. */
#pragma once

#include "base/macros.h"

/* Whether `idle` freed bytes should go back now that the process holds `held`, more than ever. */
bool is_too_much_at_peak(size_t idle, size_t held);

/* How many free blocks of one size a thread may keep at hand. */
size_t bin_capacity(size_t block_size);
