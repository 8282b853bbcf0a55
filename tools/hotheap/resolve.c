#include "resolve.h"

#include "memory.h"
#include "module.h"
#include "report.h"

#include <stdlib.h>

struct resolver {
    const json_t *report;
    const char *debug_folder;
    struct module **modules; /* opened on first use */
};

static const json_t *places_of(const struct resolver *resolver, const json_t *frame)
{
    if (!has_number(frame, "module") || !has_number(frame, "offset"))
        return NULL;
    const size_t index = (size_t)json_integer_value(json_object_get(frame, "module"));
    if (!resolver->modules[index])
        resolver->modules[index] =
            module_open(json_array_get(json_object_get(resolver->report, "modules"), index),
                        json_object_get(resolver->report, "process"), resolver->debug_folder);
    return module_places(resolver->modules[index],
                         (uint64_t)json_integer_value(json_object_get(frame, "offset")));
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

static void add_frame(json_t *frames, json_t *frame, const json_t *places)
{
    const size_t count = json_array_size(places);
    for (size_t i = 0; i + 1 < count; i++) {
        json_t *const call = json_copy(frame);
        json_object_update(call, json_array_get(places, i));
        json_object_set_new(call, "inlined", json_true());
        json_array_append_new(frames, call);
    }
    if (count > 0)
        json_object_update(frame, json_array_get(places, count - 1));
    else
        complete(frame);
    json_array_append(frames, frame);
}

static void resolve_site(const struct resolver *resolver, json_t *site)
{
    const json_t *const frames = json_object_get(site, "frames");
    json_t *const resolved = json_array();
    for (size_t i = 0; i < json_array_size(frames); i++) {
        json_t *const frame = json_array_get(frames, i);
        const bool done = string_at(frame, "function", NULL) || string_at(frame, "file", NULL) ||
                          is_inlined(frame) || (i > 0 && is_inlined(json_array_get(frames, i - 1)));
        add_frame(resolved, frame, done ? NULL : places_of(resolver, frame));
    }
    json_object_set_new(site, "frames", resolved);
}

static void resolve_sites(const struct resolver *resolver, const json_t *sites)
{
    for (size_t i = 0; i < json_array_size(sites); i++)
        resolve_site(resolver, json_array_get(sites, i));
}

void resolve_frames(json_t *report, const char *debug_folder)
{
    const size_t module_count = json_array_size(json_object_get(report, "modules"));
    const struct resolver resolver = {report, debug_folder,
                                      allocated(calloc(module_count + 1, sizeof(struct module *)))};
    const json_t *const sites = json_object_get(report, "sites");
    resolve_sites(&resolver, sites);
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const touches = json_object_get(json_array_get(sites, i), "touches");
        resolve_sites(&resolver, json_object_get(touches, "code"));
    }
    resolve_sites(&resolver, managed_part(report, "conservative_sites"));
    resolve_sites(&resolver, managed_part(report, "load_sites"));
    for (size_t i = 0; i < module_count; i++)
        module_close(resolver.modules[i]);
    free(resolver.modules);
}
