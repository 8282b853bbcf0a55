/* Gives huge pages to runs that are dense and hot, and takes them away again.
 *
 * A run is collapsed only after a probe of that very run found nearly every page touched. From then
 * on it has one accessed bit, which cannot show that most of it has gone cold. So now and then one
 * is split to look again, and many more if it turns out sparse. */
#pragma once

#include "base/duration.h"
#include "malloc/spans.h"
#include "os/proc.h"

enum run_plan {
    RUN_ORDINARY, /* may be probed in part */
    RUN_HUGE,     /* may only be probed whole */
    RUN_TO_JUDGE, /* must be probed whole */
};

void huge_runs_open_window(void);

/* Call for every span, in address order. */
enum run_plan huge_runs_plan(const struct span *span);

/* Call before judging a window's results. */
void huge_runs_close_window(struct duration length);

/* Returns the processor time that it took, which has a budget of its own. */
struct duration huge_runs_judge(const struct span *span, const struct page_usage *usage);

/* Safe from any thread. */
size_t huge_run_bytes(void);
