#include "page/page_data.h"

#include "analysis/advice.h"
#include "analysis/stacks.h"
#include "page/script_json.h"
#include "support/memory.h"

static const char *const view_names[] = {
    [VIEW_LATEST] = "latest",
    [VIEW_PEAK] = "peak",
    [VIEW_ALLOCATED] = "allocated",
};

/* Sites can number 100,000, so they are lists without keys. Rare values come last. */
static const char *const heat_keys[] = {"live_bytes", "hot_bytes", "cold_bytes", NULL};
static const char *const site_keys[] = {
    "allocated_bytes",  "samples", "probed_pages", "placement", "idle_seconds", "leaked_bytes",
    "page_utilisation", "remote",  "history",      "touches",   NULL,
};
static const char *const leak_keys[] = {
    "id",
    "leaked_bytes",
    "direct_bytes",
    "direct_blocks",
    "indirect_blocks",
    "reclaimed_bytes",
    "growing_cold_bytes",
    "lost_through",
    NULL,
};

static void write_site(struct script_json json, const struct stack *stack)
{
    fputs("[[", json.out);
    for (size_t i = 0; i < stack->depth; i++) {
        write_separator(json, i);
        write_integer(json, (json_int_t)stack->frames[i]->number);
    }
    fputs("],", json.out);
    write_tuple(json, site_figures_in(stack->site, VIEW_LATEST), heat_keys);
    fputc(',', json.out);
    write_tuple(json, site_figures_in(stack->site, VIEW_PEAK), heat_keys);
    fputc(',', json.out);
    write_tuple(json, stack->site, site_keys);
    fputc(',', json.out);
    write_tuple(json, json_object_get(stack->site, "leaks"), leak_keys);
    fputs("]\n", json.out);
}

/* Null if the site is not one of `sites`. */
static json_t *index_of(struct stacks stacks, const json_t *site)
{
    for (size_t i = 0; site && i < stacks.count; i++)
        if (stacks.all[i].site == site)
            return json_integer((json_int_t)i);
    return json_null();
}

static json_t *advice_of(const json_t *report, struct stacks stacks)
{
    const struct advice_list advice = advice_for(report);
    json_t *const list = allocated(json_array());
    for (size_t i = 0; i < advice.count; i++) {
        const struct advice *const each = &advice.all[i];
        json_array_append_new(
            list,
            allocated(json_pack("{ss ss ss? so sf}", "kind", advice_kind_names[each->kind], "text",
                                each->text, "option", each->option, "site",
                                index_of(stacks, each->site), "saving_bytes", each->saving_bytes)));
    }
    advice_free(advice);
    return list;
}

static json_t *without_sites(const json_t *report)
{
    json_t *const rest = allocated(json_copy((json_t *)report));
    json_object_del(rest, "sites");
    json_object_del(rest, "modules");
    return rest;
}

static void write_places(struct script_json json)
{
    for (size_t i = 0; i < places_count(json.places); i++) {
        const struct place *const place = place_numbered(json.places, i);
        write_separator(json, i);
        fputc('[', json.out);
        write_string(json, place->function);
        fputc(',', json.out);
        write_string(json, place->location);
        fputs("]\n", json.out);
    }
}

void write_page_data(FILE *out, const json_t *report)
{
    const enum view view = view_for(report);
    const struct stacks stacks = stacks_of(report, view);
    const struct script_json json = {out, stacks.places};
    json_t *const rest = without_sites(report);
    json_t *const note = json_string(missing_note(report)); /* NULL for none */
    json_t *const advice = advice_of(report, stacks);

    fprintf(out, "{\"view\":\"%s\",\n\"report\":", view_names[view]);
    write_value(json, rest);
    fputs(",\n\"missing_note\":", out);
    write_value(json, note);
    fputs(",\n\"advice\":", out);
    write_value(json, advice);
    fputs(",\n\"sites\":[", out);
    for (size_t i = 0; i < stacks.count; i++) {
        write_separator(json, i);
        write_site(json, &stacks.all[i]);
    }
    /* Last, because all of the above may number new places. */
    fputs("],\n\"places\":[", out);
    write_places(json);
    fputs("]}", out);

    json_decref(advice);
    json_decref(note);
    json_decref(rest);
    stacks_free(stacks);
}
