/* From probe results to verdicts. */
#pragma once

#include "base/macros.h"

/* The share of some memory's live bytes that lie on touched pages. All zero means not measured. */
struct hot_share {
    double share;
    double pages; /* behind the figure; older windows count for less */
};

/* Blends a window into the estimate. One that disagrees sharply is a new phase, and replaces it. */
struct hot_share blend_window(struct hot_share estimate, struct hot_share window);

bool is_idle(struct hot_share estimate);

/* Whether a run with this share of its pages touched is worth a huge page. */
bool is_dense(double share);

/* A group's claim on the probes of one window. */
double probe_claim(size_t live_bytes);
