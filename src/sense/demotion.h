/* Tells the kernel which pages to reclaim first. */
#pragma once

#include "sense/verdicts.h"

/* For a threshold that adapts to what comes back. */
struct duration least_idle_threshold(struct duration cold_after);

bool has_been_idle_for(const struct verdict *verdict, struct duration length, struct moment now);

/* Whether a good part of the group has not been demoted since it became idle. */
bool has_outgrown_demotion(const struct verdict *verdict);

/* Advises the span's pages, and counts them as demoted. */
void demote_span(const struct span *span);

/* Advises the pages of groups that have been idle for `cold_after`. */
void demote_idle_groups(struct moment now, struct duration cold_after);

/* Safe from any thread. */
size_t demoted_bytes(void);
