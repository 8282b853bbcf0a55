/* First each report is put in common terms: of modules, frames, leak ids and time. Then the
 * figures can be combined key by key. */
#include "merge/merge.h"

#include "document/report.h"
#include "merge/merge_figures.h"
#include "merge/merge_time.h"
#include "support/identity_map.h"
#include "support/memory.h"
#include "support/numbering.h"
#include "support/terminal.h"
#include "symbols/resolve.h"

#include <stdlib.h>

struct common_terms {
    json_t *modules, *frames; /* lists of the distinct ones */
    struct numbering *module_numbers, *frame_numbers, *stack_numbers;
};

/* One report's way into the common terms. */
struct translation {
    struct common_terms *common;
    json_t *modules; /* the common index of each */
    struct identity_map frames;
};

static size_t number_of_value(struct numbering *numbering, const json_t *value)
{
    char *const text =
        allocated(json_dumps(value, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY));
    const size_t number = number_of_string(numbering, text);
    free(text);
    return number;
}

static json_t *common_module(struct common_terms *common, json_t *module)
{
    json_t *const build_id = json_object_get(module, "build_id");
    const size_t number =
        number_of_value(common->module_numbers, json_is_string(build_id) ? build_id : module);
    if (number == json_array_size(common->modules))
        json_array_append(common->modules, module);
    return json_integer((json_int_t)number);
}

static json_t *common_frame(struct translation *translation, json_t *frame)
{
    struct common_terms *const common = translation->common;
    void **const slot = identity_map_slot(&translation->frames, frame);
    if (*slot)
        return *slot;
    json_t *const copy = json_copy(frame);
    if (has_number(frame, "module"))
        json_object_set(copy, "module",
                        json_array_get(translation->modules, (size_t)number_at(frame, "module")));
    const size_t number = number_of_value(common->frame_numbers, copy);
    if (number == json_array_size(common->frames))
        json_array_append(common->frames, copy);
    json_decref(copy);
    return *slot = json_array_get(common->frames, number);
}

static void translate_frames(struct translation *translation, const json_t *sites)
{
    for (size_t i = 0; i < json_array_size(sites); i++) {
        json_t *const frames = json_object_get(json_array_get(sites, i), "frames");
        for (size_t k = 0; k < json_array_size(frames); k++)
            json_array_set(frames, k, common_frame(translation, json_array_get(frames, k)));
    }
}

/* A site's new id is the number of its stack. Links to sites that are not listed are dropped. */
static void translate_leak_ids(struct common_terms *common, const json_t *sites)
{
    struct numbering *const old_ids = numbering_new();
    json_t *const new_ids = json_array();
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        json_t *const leaks = json_object_get(site, "leaks");
        if (!json_is_object(leaks))
            continue;
        json_t *const id = json_integer(
            (json_int_t)number_of_stack(common->stack_numbers, json_object_get(site, "frames")));
        if (number_of_amount(old_ids, number_at(leaks, "id")) == json_array_size(new_ids))
            json_array_append(new_ids, id);
        json_object_set_new(leaks, "id", id);
    }
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const leaks = json_object_get(json_array_get(sites, i), "leaks");
        json_t *const links = json_object_get(leaks, "lost_through");
        for (size_t k = json_array_size(links); k-- > 0;) {
            json_t *const link = json_array_get(links, k);
            json_t *const id =
                json_array_get(new_ids, number_of_amount(old_ids, number_at(link, "id")));
            if (id)
                json_object_set(link, "id", id);
            else
                json_array_remove(links, k);
        }
    }
    json_decref(new_ids);
    numbering_free(old_ids);
}

static void translate(struct common_terms *common, json_t *report)
{
    struct translation translation = {common, json_array(), {0}};
    const json_t *const modules = json_object_get(report, "modules");
    for (size_t i = 0; i < json_array_size(modules); i++)
        json_array_append_new(translation.modules,
                              common_module(common, json_array_get(modules, i)));
    const json_t *const sites = json_object_get(report, "sites");
    translate_frames(&translation, sites);
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const touches = json_object_get(json_array_get(sites, i), "touches");
        translate_frames(&translation, json_object_get(touches, "code"));
    }
    translate_frames(&translation, managed_part(report, "conservative_sites"));
    translate_frames(&translation, managed_part(report, "load_sites"));
    identity_map_free(&translation.frames, NULL);
    json_decref(translation.modules);
    translate_leak_ids(common, sites);
    json_object_del(report, "modules");
}

static bool is_same_process(const json_t *a, const json_t *b)
{
    return has_number(a, "pid") && number_at(a, "pid") == number_at(b, "pid") &&
           number_at(a, "started_at") == number_at(b, "started_at");
}

/* Takes them out of the reports, some of which may be merged ones already. */
static json_t *take_processes(const json_t *reports)
{
    json_t *const processes = json_array();
    for (size_t i = 0; i < json_array_size(reports); i++) {
        json_t *const report = json_array_get(reports, i);
        json_t *const process = json_object_get(report, "process");
        for (size_t k = 0; k < json_array_size(processes); k++) {
            if (is_same_process(process, json_array_get(processes, k))) {
                say("warning: process %.0f is in more than one report, so it counts more than once",
                    number_at(process, "pid"));
                break;
            }
        }
        if (json_array_extend(processes, json_object_get(report, "processes")) != 0)
            json_array_append_new(processes,
                                  json_is_object(process) ? json_copy(process) : json_object());
        json_object_del(report, "processes");
    }
    return processes;
}

static json_t *merged(const json_t *reports)
{
    struct common_terms common = {json_array(), json_array(), numbering_new(), numbering_new(),
                                  numbering_new()};
    json_t *const processes = take_processes(reports);
    for (size_t i = 0; i < json_array_size(reports); i++)
        translate(&common, json_array_get(reports, i));
    align_times(reports);
    json_t *const report = combine_reports(reports);
    json_object_set_new(report, "processes", processes);
    json_object_set_new(report, "modules", common.modules);
    json_decref(common.frames);
    numbering_free(common.module_numbers);
    numbering_free(common.frame_numbers);
    numbering_free(common.stack_numbers);
    return report;
}

json_t *load_merged(char *const *paths, const char *debug_folder)
{
    json_t *const reports = json_array();
    bool all_read = true;
    for (char *const *path = paths; *path; path++)
        all_read &= json_array_append_new(reports, report_load(*path)) == 0;
    json_t *report = NULL;
    if (all_read) {
        struct resolver *const resolver = resolver_new(debug_folder, NULL);
        for (size_t i = 0; i < json_array_size(reports); i++)
            resolver_apply(resolver, json_array_get(reports, i));
        resolver_free(resolver);
        report = paths[1] ? merged(reports) : json_incref(json_array_get(reports, 0));
    }
    json_decref(reports);
    return report;
}
