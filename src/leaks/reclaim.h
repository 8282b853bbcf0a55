/* The program's side of reclaiming: keeps track of suspects, and frees doomed blocks while the
 * program runs. For the background thread, in this order.
 *
 * Invariant lost-twice: a block is freed only if two successive collections found it unreachable,
 * and it has not been freed since before the first. */
#pragma once

#include "leaks/verdict.h"

/* Before the snapshot is taken. */
void reclaim_begin(void);

/* Once the snapshot has an answer, and then for each of its tracts. Returns the bytes freed. */
void reclaim_forget_suspects(void);
size_t reclaim_tract(struct tract_verdict *verdict);

/* Also if there was no answer. */
void reclaim_end(void);
