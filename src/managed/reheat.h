/* Brings frozen objects back into the heap, for the load barrier. */
#pragma once

#include "base/macros.h"

/* Inside a slow path. Returns what stands for the object now: a new copy, or whatever an earlier
 * one has become. It goes past the heap's limit rather than fail. */
uintptr_t reheat(uintptr_t frozen);

/* For the collector, before it freezes anything. Returns false if there is no memory. */
bool reheat_prepare(void);

/* While much is coming back, the rest of a block is likely to follow, and is unpacked anyway. */
void reheat_whole_blocks(bool is_wanted);

/* In a pause: lets go of the page that copies were filling. */
void forget_reheat_buffer(void);
