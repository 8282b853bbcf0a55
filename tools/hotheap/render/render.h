/* The output formats. Each takes a resolved report; the caller checks `out` for write errors. */
#pragma once

#include "analysis/stacks.h"

#include <stdio.h>

enum {
    DEFAULT_TOP_ROWS = 10
};

void render_text(FILE *out, const json_t *report, size_t top_rows);

/* With fewer rows where need be, so that the texts of `sharers` reports fit on a screen. */
void render_text_to_fit(FILE *out, const json_t *report, size_t sharers);

void render_json(FILE *out, const json_t *report);
void render_html(FILE *out, const json_t *report);

/* A gzipped profile.proto with every measure, of which pprof shows `first` unless told otherwise.
 */
void render_pprof(FILE *out, const json_t *report, const struct stacks *stacks, enum measure first);

/* A line "main;parse 4096" for each stack, as flame graph tools read them. */
void render_folded(FILE *out, const struct stacks *stacks, enum measure measure);

/* The result of compare_runs: the totals, then the sites and types that changed the most. */
void print_comparison(FILE *out, const json_t *comparison, size_t top_rows);
