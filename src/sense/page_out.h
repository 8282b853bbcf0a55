/* cold_pages=pageout: sends the pages of idle groups to swap, and waits longer before it does so
 * when they keep coming back. Only the background thread calls this, except for the statistics. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

struct page_out_statistics {
    struct duration idle_threshold; /* zero until there are figures */
    size_t paged_out_bytes;
    size_t returned_bytes;
    size_t in_swap_bytes;
    bool has_no_swap;
    size_t evictable_bytes; /* with no swap: what would have gone there */
};

struct page_out_statistics page_out_statistics(void);

/* Chooses the groups to page out. Call when a window has just brought fresh verdicts. */
void page_out_plan(struct duration cold_after);

/* Pages some of them out. Returns when to call again, or zero if nothing is left. */
struct moment page_out_some(void);

void page_out_reset_in_child(void);
