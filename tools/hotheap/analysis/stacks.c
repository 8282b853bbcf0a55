#include "analysis/stacks.h"

#include "document/report.h"
#include "support/memory.h"

#include <stdlib.h>

const char *const measure_names[MEASURE_COUNT + 1] = {
    [MEASURE_LIVE] = "live",           [MEASURE_HOT] = "hot",
    [MEASURE_COLD] = "cold",           [MEASURE_LEAKED] = "leaked",
    [MEASURE_ALLOCATED] = "allocated",
};

enum measure measure_for(enum view view)
{
    return view == VIEW_ALLOCATED ? MEASURE_ALLOCATED : MEASURE_LIVE;
}

/* Suppressions change only the details. */
static double leaked_bytes_of(const json_t *site)
{
    const json_t *const details = json_object_get(site, "leaks");
    return number_at(json_is_object(details) ? details : site, "leaked_bytes");
}

static struct stack stack_of(struct places *places, const json_t *site, enum view view)
{
    const json_t *const frames = json_object_get(site, "frames");
    const json_t *const figures = site_figures_in(site, view);
    const size_t first = first_own_frame(places, frames);
    struct stack stack = {
        .site = site,
        .depth = json_array_size(frames) - first,
        .bytes[MEASURE_LIVE] = number_at(figures, "live_bytes"),
        .bytes[MEASURE_HOT] = number_at(figures, "hot_bytes"),
        .bytes[MEASURE_COLD] = number_at(figures, "cold_bytes"),
        .bytes[MEASURE_LEAKED] = leaked_bytes_of(site),
        .bytes[MEASURE_ALLOCATED] = number_at(site, "allocated_bytes"),
    };
    stack.frames = allocated(calloc(stack.depth + 1, sizeof(struct place *)));
    for (size_t i = 0; i < stack.depth; i++)
        stack.frames[i] = place_of(places, json_array_get(frames, first + i));
    return stack;
}

struct stacks stacks_of(const json_t *report, enum view view)
{
    const json_t *const sites = json_object_get(report, "sites");
    struct stacks stacks = {
        .count = json_array_size(sites), .view = view, .places = places_new(report)};
    stacks.all = allocated(calloc(stacks.count + 1, sizeof *stacks.all));
    for (size_t i = 0; i < stacks.count; i++)
        stacks.all[i] = stack_of(stacks.places, json_array_get(sites, i), view);
    return stacks;
}

void stacks_free(struct stacks stacks)
{
    for (size_t i = 0; i < stacks.count; i++)
        free(stacks.all[i].frames);
    free(stacks.all);
    places_free(stacks.places);
}
