#include "symbols/resolve.h"

#include "document/report.h"
#include "support/identity_map.h"
#include "support/memory.h"
#include "support/progress.h"
#include "symbols/module.h"

#include <stdlib.h>

struct resolver {
    struct search_path search;
    struct module **modules; /* opened on first use */
    size_t module_count;
    json_t *positions; /* in `modules`, by build id and path */

    /* Of the report in hand. */
    const json_t *report;
    struct identity_map by_entry;      /* the module for each entry of its `modules` */
    struct identity_map inlined_calls; /* for each frame that has been named */
};

static struct module *find_or_open(struct resolver *resolver, const json_t *entry)
{
    const json_t *const process = json_object_get(resolver->report, "process");
    const char *const build_id = string_at(entry, "build_id", NULL);
    /* With no build id, whether the file still serves depends on when the process started. */
    char *const key = formatted("%s %f %s", build_id ? build_id : "",
                                build_id ? 0 : number_at(process, "started_at"),
                                string_at(entry, "path_hex", string_at(entry, "path", "")));
    if (!has_number(resolver->positions, key)) {
        const size_t position = resolver->module_count++;
        resolver->modules = with_room(resolver->modules, position, sizeof *resolver->modules);
        resolver->modules[position] = module_open(entry, process, resolver->search);
        json_object_set_new(resolver->positions, key, json_integer((json_int_t)position));
    }
    struct module *const module = resolver->modules[(size_t)number_at(resolver->positions, key)];
    free(key);
    return module;
}

static json_t *places_of(struct resolver *resolver, const json_t *frame)
{
    if (!has_number(frame, "module") || !has_number(frame, "offset"))
        return NULL;
    const json_t *const entry = json_array_get(json_object_get(resolver->report, "modules"),
                                               (size_t)number_at(frame, "module"));
    void **const module = identity_map_slot(&resolver->by_entry, entry);
    if (!*module)
        *module = find_or_open(resolver, entry);
    return module_places(*module, (uint64_t)json_integer_value(json_object_get(frame, "offset")));
}

static bool is_inlined(const json_t *frame)
{
    return json_is_true(json_object_get(frame, "inlined"));
}

static void complete(json_t *frame)
{
    static const char *const keys[] = {"function", "file", "line"};
    for (size_t i = 0; i < sizeof keys / sizeof keys[0]; i++)
        if (!json_object_get(frame, keys[i]))
            json_object_set_new(frame, keys[i], json_null());
}

/* Returns the frames that go before this one: a new list, or null. */
static json_t *name_frame(struct resolver *resolver, json_t *frame, const json_t *previous)
{
    const bool is_done = string_at(frame, "function", NULL) || string_at(frame, "file", NULL) ||
                         is_inlined(frame) || is_inlined(previous);
    json_t *const places = is_done ? NULL : places_of(resolver, frame);
    const size_t count = json_array_size(places);
    json_t *const calls = count > 1 ? json_array() : json_null();
    for (size_t i = 0; i + 1 < count; i++) {
        json_t *const call = json_copy(frame);
        json_object_update(call, json_array_get(places, i));
        json_object_set_new(call, "inlined", json_true());
        json_array_append_new(calls, call);
    }
    if (count > 0)
        json_object_update(frame, json_array_get(places, count - 1));
    else
        complete(frame);
    json_decref(places);
    return calls;
}

static void resolve_site(struct resolver *resolver, const json_t *site)
{
    json_t *const frames = json_object_get(site, "frames");
    const json_t *previous = NULL;
    for (size_t i = 0; i < json_array_size(frames); i++) {
        json_t *const frame = json_array_get(frames, i);
        void **const calls = identity_map_slot(&resolver->inlined_calls, frame);
        if (!*calls)
            *calls = name_frame(resolver, frame, previous);
        for (size_t call = 0; call < json_array_size(*calls); call++)
            json_array_insert(frames, i++, json_array_get(*calls, call));
        previous = frame;
    }
}

static void resolve_sites(struct resolver *resolver, const json_t *sites)
{
    for (size_t i = 0; i < json_array_size(sites); i++)
        resolve_site(resolver, json_array_get(sites, i));
}

static void release(void *value)
{
    json_decref(value);
}

struct resolver *resolver_new(const char *debug_folder, const char *root)
{
    struct resolver *const resolver = allocated(malloc(sizeof *resolver));
    *resolver = (struct resolver){.search = {debug_folder, root}, .positions = json_object()};
    return resolver;
}

void resolver_apply(struct resolver *resolver, json_t *report)
{
    resolver->report = report;
    const json_t *const sites = json_object_get(report, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        progress_show("finding names", i, json_array_size(sites));
        resolve_site(resolver, site);
        resolve_sites(resolver, json_object_get(json_object_get(site, "touches"), "code"));
    }
    resolve_sites(resolver, managed_part(report, "conservative_sites"));
    resolve_sites(resolver, managed_part(report, "load_sites"));
    identity_map_free(&resolver->by_entry, NULL);
    identity_map_free(&resolver->inlined_calls, release);
    progress_end();
}

void resolver_free(struct resolver *resolver)
{
    for (size_t i = 0; i < resolver->module_count; i++)
        module_close(resolver->modules[i]);
    free(resolver->modules);
    json_decref(resolver->positions);
    free(resolver);
}

void resolve_frames(json_t *report, const char *debug_folder)
{
    struct resolver *const resolver = resolver_new(debug_folder, NULL);
    resolver_apply(resolver, report);
    resolver_free(resolver);
}
