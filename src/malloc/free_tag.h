/* A free block's first word is its address mixed with a secret. That is all that free needs in
 * order to catch a second free, whichever thread's bin holds the block. */
#pragma once

#include "base/macros.h"

/* Set before the first block is handed out. */
extern HIDDEN uint64_t free_tag_secret;

typedef uint64_t __attribute__((may_alias)) block_word;

ALWAYS_INLINE bool is_tagged_free(const void *block)
{
    return *(const block_word *)block == ((uintptr_t)block ^ free_tag_secret);
}

ALWAYS_INLINE void tag_free(void *block)
{
    *(block_word *)block = (uintptr_t)block ^ free_tag_secret;
}

ALWAYS_INLINE void *untagged(void *block)
{
    *(block_word *)block = 0;
    return block;
}
