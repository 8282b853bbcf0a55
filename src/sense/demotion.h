/* Tells the kernel which pages to reclaim first. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* Advises the pages of groups that have been idle for `cold_after`. */
void demote_idle_groups(struct moment now, struct duration cold_after);

/* Safe from any thread. */
size_t demoted_bytes(void);
