/* What follows the marking of a cold cycle. For the collector's thread, while the program runs. */
#pragma once

#include "managed/cold_tables.h"

/* Frees the blocks and links that the marking has not reached. */
void sweep_cold_tables(struct cold_reader *reader);

/* Empties the segments that are less useful than that, leaving out the objects that are gone. A
 * frozen reference names a block and not a place, so none changes. */
void compact_cold_storage(struct cold_reader *reader, double least_useful_share);
