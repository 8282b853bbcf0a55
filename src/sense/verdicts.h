/* What the sensor has concluded about each group. Only the background thread writes here; others
 * may read the figures as statistics. */
#pragma once

#include "base/duration.h"
#include "malloc/spans.h"
#include "policy/temperature.h"

enum backing {
    BACKING_UNKNOWN,
    BACKING_SMALL,
    BACKING_HUGE, /* in part, and not by our doing */
};

struct verdict {
    struct hot_share estimate;
    struct moment idle_since; /* zero unless the group is idle */
    size_t demoted_bytes;     /* since it became idle */
    size_t live_bytes;        /* at the start of the current window */

    /* The current window's results. */
    double touched_weight;
    double probed_weight;
    double probed_pages;
    double blind_weight;
    uint16_t watched_pages;
    uint16_t tripped_pages;

    bool was_blind; /* in the previous window */
    enum backing backing;
};

struct verdict *verdict_of(struct group_id group);

/* Groups from here on have never held memory. */
size_t group_count(void);

/* Counts each group's live bytes. */
void verdicts_open_window(void);

/* `weight` is the part of the group that the probe stands for, in any one unit. */
void verdicts_add_probe(struct group_id group, struct hot_share result, double weight);

void verdicts_add_blind_probe(struct group_id group, double weight);

/* A page that was protected for most of the window. These decide where the probes cannot. */
void verdicts_add_watched_page(struct group_id group, bool tripped);
bool verdicts_have_watched_pages(void);

/* Blends in the results of a window that began at `start`. */
void verdicts_close_window(struct moment start);

void verdicts_forget(void);
