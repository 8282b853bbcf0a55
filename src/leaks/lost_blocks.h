/* Tells directly lost blocks from those that are lost only because their holders are. Only for the
 * snapshot. */
#pragma once

#include "leaks/array.h"
#include "leaks/block_set.h"

struct block_set directly_lost(struct block_set lost);

/* Fills an array with at most LINK_LIMIT of struct leak_link. Needs exact mode. */
void link_indirect_blocks(struct block_set lost, struct block_set direct, struct array *links);
