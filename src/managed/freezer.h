/* Objects are copied into staged blocks, where the program can reheat them at once. Patching their
 * slots freezes what those refer to, so a structure ends up in as few blocks as it can. A block
 * that is full and patched is sealed: stored for good. For the collector's thread, in a relocation.
 */
#pragma once

#include "managed/cold_tables.h"

/* An errno. Once it is set nothing more may be frozen, and staged blocks stay where they are. */
extern HIDDEN int freezer_error;

void freezer_open(void);
void freezer_close(void);

bool may_freeze(uintptr_t object, uint64_t header);
bool fits_a_block(uint64_t header);

/* Does nothing if the program gets there first, or if no block can be staged. `is_first` says that
 * no staged object has led to it. */
void stage_object(uintptr_t object, uint64_t header, bool is_first);

/* What a frozen object holds in place of a slot's word. May stage what that refers to. */
uintptr_t patched_word(uintptr_t word);

/* Patches all that is staged, and all that this stages in turn. */
void patch_staged(void);

struct cold_block *take_block(struct stored stored, bool is_head);

/* Makes the object the block's next, and leaves a corpse. Returns false if the program has it. */
bool claim_for_block(uintptr_t object, uint64_t header, struct cold_block *block);
