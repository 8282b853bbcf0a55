/* A resolved report's sites as weighted call stacks, for flame graphs and profiles. */
#pragma once

#include "analysis/places.h"
#include "analysis/view.h"

enum measure {
    MEASURE_LIVE,
    MEASURE_HOT,
    MEASURE_COLD,
    MEASURE_LEAKED,
    MEASURE_ALLOCATED,
    MEASURE_COUNT,
};

/* "live", "hot" and so on, and then NULL. */
extern const char *const measure_names[MEASURE_COUNT + 1];

/* What the view ranks sites by. */
enum measure measure_for(enum view view);

struct stack {
    const json_t *site;
    const struct place **frames; /* innermost first, from the first that is no wrapper */
    size_t depth;
    double bytes[MEASURE_COUNT]; /* 0 where not measured */
};

struct stacks {
    struct stack *all; /* one for each site, in the report's order */
    size_t count;
    enum view view;
    struct places *places; /* those of the frames, and wrappers */
};

/* The view picks the moment of the live, hot and cold bytes. The report must outlast the stacks. */
struct stacks stacks_of(const json_t *report, enum view view);
void stacks_free(struct stacks stacks);
