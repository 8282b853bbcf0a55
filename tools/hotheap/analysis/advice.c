#include "analysis/advisers.h"

#include "analysis/site_label.h"
#include "base/macros.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double worthwhile_share = 0.05;
static const double least_worthwhile_bytes = MIB;

const char *const advice_kind_names[] = {
    [ADVICE_OPTION] = "option", [ADVICE_SYSTEM] = "system",   [ADVICE_LEAK] = "leak",
    [ADVICE_IDLE] = "idle",     [ADVICE_HANDLES] = "handles", [ADVICE_MEASURE] = "measure",
};

static bool goes_before(struct advice a, struct advice b)
{
    if ((a.kind == ADVICE_LEAK) != (b.kind == ADVICE_LEAK))
        return a.kind == ADVICE_LEAK;
    return a.saving_bytes > b.saving_bytes;
}

static void insert(struct advice_list *list, struct advice advice)
{
    list->all = with_room(list->all, list->count, sizeof advice);
    size_t place = list->count++;
    for (; place > 0 && goes_before(advice, list->all[place - 1]); place--)
        list->all[place] = list->all[place - 1];
    list->all[place] = advice;
}

void advise(struct advising *advising, struct advice advice, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&advice.text, format, arguments);
    va_end(arguments);
    allocated(length < 0 ? NULL : advice.text);
    advice.option = advice.option ? copy_of(advice.option) : NULL;
    insert(&advising->list, advice);
}

static bool has_named(const struct advising *advising, const char *name)
{
    bool found = false;
    for (size_t i = 0; i < advising->list.count && !found; i++) {
        const json_t *const site = advising->list.all[i].site;
        char *const other = site ? site_name(advising->places, site) : NULL;
        found = other && strcmp(other, name) == 0;
        free(other);
    }
    return found;
}

void advise_on_site(struct advising *advising, struct advice advice, const char *before,
                    const char *after)
{
    char *const name = site_name(advising->places, advice.site);
    if (!has_named(advising, name))
        advise(advising, advice, "%s%s%s", before, name, after);
    free(name);
}

bool option_is(const json_t *report, const char *name, const char *value)
{
    return strcmp(string_at(json_object_get(report, "options"), name, ""), value) == 0;
}

/* Without names, even a wrapper cannot be told from the code that calls it. */
static void advise_on_symbols(struct advising *advising)
{
    const json_t *const sites = json_object_get(advising->report, "sites");
    const json_t *frames = NULL;
    double most = advising->worthwhile_bytes;
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        const double live = number_at(site_figures_in(site, advising->view), "live_bytes");
        if (live >= most) {
            most = live;
            frames = json_object_get(site, "frames");
        }
    }
    const json_t *const frame = json_array_get(frames, first_own_frame(advising->places, frames));
    const char *const module = module_path_of(advising->report, frame);
    if (!module || string_at(frame, "function", NULL))
        return;
    char *const name = printable(basename(module));
    advise(advising, (struct advice){.kind = ADVICE_MEASURE},
           "Install the debug symbols of %s, or build it with -g, to name its sites", name);
    free(name);
}

struct advice_list advice_for(const json_t *report)
{
    const enum view view = view_for(report);
    const double notable =
        worthwhile_share * (number_at(totals_in(report, view), "live_bytes") +
                            number_at(json_object_get(report, "managed"), "live_bytes"));
    struct advising advising = {
        .report = report,
        .view = view,
        .places = places_new(report),
        .worthwhile_bytes = notable > least_worthwhile_bytes ? notable : least_worthwhile_bytes,
    };
    advise_on_leaks(&advising);
    advise_on_nodes(&advising);
    advise_on_idle_memory(&advising);
    advise_on_managed_heap(&advising);
    advise_on_handles(&advising);
    advise_on_symbols(&advising);
    places_free(advising.places);
    return advising.list;
}

void advice_free(struct advice_list list)
{
    for (size_t i = 0; i < list.count; i++) {
        free(list.all[i].text);
        free(list.all[i].option);
    }
    free(list.all);
}
