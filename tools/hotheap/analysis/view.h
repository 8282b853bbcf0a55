/* What of a run is worth showing, and from when: many programs free their heap before they exit. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

enum view {
    VIEW_LATEST,    /* live bytes when the report was written */
    VIEW_PEAK,      /* live bytes at the heap's peak, because most were freed since */
    VIEW_ALLOCATED, /* bytes ever allocated, because little is live and no peak is on record */
};

/* What a user may ask for. */
enum moment_choice {
    AT_AUTO,
    AT_PEAK,
    AT_END,
};

/* "auto", "peak", "end" and NULL. */
extern const char *const moment_names[];

enum view view_for(const json_t *report);

/* Returns false if the choice is the peak, and none is on record. */
bool view_at(const json_t *report, enum moment_choice choice, enum view *view);

/* The objects that hold `live_bytes`, `hot_bytes` and `cold_bytes` at that moment, or NULL. */
const json_t *totals_in(const json_t *report, enum view view);
const json_t *site_figures_in(const json_t *site, enum view view);

/* A program that links the library keeps its own malloc, unless it has the preload too. */
bool is_only_managed(const json_t *report);

/* Why malloc's blocks have no verdicts, where no note says so; or NULL. */
const char *missing_note(const json_t *report);
