#include "report/document.h"

#include "base/notes.h"
#include "os/process.h"
#include "report/frames.h"
#include "report/leaks.h"
#include "report/managed.h"
#include "report/numa.h"
#include "sense/demotion.h"
#include "sense/huge_runs.h"
#include "sense/page_out.h"
#include "sense/sensor.h"

#include <string.h>

enum {
    SCHEMA_VERSION = 1
};

/* Not on the stack, which at exit may be a signal handler's. */
static char scratch[PATH_MAX];

static struct duration elapsed(const struct document *document)
{
    return time_between(document->identity->started, document->now->taken_at);
}

static void write_process(struct json_writer *json, const struct document *document)
{
    const struct identity *const identity = document->identity;
    json_open_object(json, "process");
    json_number(json, "pid", (uint64_t)identity->id);
    json_number(json, "parent_pid", (uint64_t)identity->parent_id);
    json_string(json, "program", identity->program);
    json_open_list(json, "command");
    for (size_t at = 0; at < identity->command_size; at += strlen(identity->command + at) + 1)
        json_string(json, NULL, identity->command + at);
    json_close_list(json);
    json_seconds(json, "started_at", identity->started_since_epoch);
    json_seconds(json, "elapsed_seconds", elapsed(document));
    json_string(json, "reason", document->reason);
    json_close_object(json);
}

static void write_options(struct json_writer *json, const struct options *options)
{
    json_open_object(json, "options");
    for (size_t i = 0; i < option_count; i++) {
        struct text value = text_in(scratch, sizeof scratch);
        option_add_value(&value, &option_specs[i], options);
        json_string(json, option_specs[i].name, scratch);
    }
    json_close_object(json);
}

/* Of no bytes, none are hot; but only a sensor that has run can say so. */
static void write_usage(struct json_writer *json, struct usage usage)
{
    const bool measured =
        has_verdict(usage) || (usage.live_bytes == 0 && sensor_statistics().windows > 0);
    json_number(json, "live_bytes", usage.live_bytes);
    json_number_if(json, "hot_bytes", measured, usage.hot_bytes);
    json_number_if(json, "cold_bytes", measured, usage.cold_bytes);
}

static void write_figures(struct json_writer *json, const struct snapshot *snapshot)
{
    json_number_if(json, "resident_bytes", snapshot->has_resident_bytes, snapshot->resident_bytes);
    json_number(json, "heap_bytes", snapshot->heap_bytes);
    write_usage(json, snapshot->total);
}

static void write_totals(struct json_writer *json, const struct document *document)
{
    json_open_object(json, "totals");
    write_figures(json, document->now);
    json_close_object(json);

    if (!document->peak->taken_at.ns) {
        json_null(json, "at_peak");
        return;
    }
    json_open_object(json, "at_peak");
    json_seconds(json, "elapsed_seconds",
                 time_between(document->identity->started, document->peak->taken_at));
    write_figures(json, document->peak);
    json_close_object(json);
}

static void write_timeline(struct json_writer *json, const struct document *document)
{
    if (document->timeline->series.count == 0) {
        json_null(json, "timeline");
        return;
    }
    json_open_object(json, "timeline");
    write_points(json, document->timeline, document->now, elapsed(document));
    write_history_times(json, document->history, elapsed(document));
    json_close_object(json);
}

static void write_page_out(struct json_writer *json)
{
    const struct page_out_statistics statistics = page_out_statistics();
    if (!statistics.idle_threshold.ns) {
        json_null(json, "page_out");
        return;
    }
    json_open_object(json, "page_out");
    json_number(json, "paged_out_bytes", statistics.paged_out_bytes);
    json_number(json, "returned_bytes", statistics.returned_bytes);
    json_number(json, "in_swap_bytes", statistics.in_swap_bytes);
    json_number_if(json, "evictable_bytes", statistics.has_no_swap, statistics.evictable_bytes);
    json_seconds(json, "idle_threshold_seconds", statistics.idle_threshold);
    json_close_object(json);
}

static void write_sensor(struct json_writer *json, const struct document *document)
{
    const struct sensor_statistics statistics = sensor_statistics();
    json_open_object(json, "sensor");
    write_sensor_kind(json, document->options->sensor);
    json_number(json, "windows", statistics.windows);
    json_number(json, "probes", statistics.probes);
    json_seconds_if(json, "window_seconds", statistics.windows > 0, statistics.latest_window);
    json_seconds(json, "cpu_seconds", document->background_cpu);
    json_close_object(json);

    json_open_object(json, "placement");
    json_number(json, "own_pools", pool_count() - CLASS_COUNT);
    json_number(json, "demoted_bytes", demoted_bytes());
    json_number(json, "huge_bytes", huge_run_bytes());
    json_close_object(json);
}

static void write_notes(struct json_writer *json)
{
    json_open_list(json, "notes");
    for (enum note note = 0; note < NOTE_COUNT; note++) {
        int error;
        if (!note_is_set(note, &error))
            continue;
        struct text message = text_in(scratch, sizeof scratch);
        text_add(&message, note_text(note).message);
        if (error && strerrordesc_np(error)) {
            text_add(&message, ": ");
            text_add(&message, strerrordesc_np(error));
        }
        json_open_object(json, NULL);
        json_string(json, "code", note_text(note).code);
        json_string(json, "message", scratch);
        json_close_object(json);
    }
    json_close_list(json);
}

static void write_module(struct json_writer *json, const struct module *module)
{
    struct text path = text_in(scratch, sizeof scratch);
    if (module->path[0])
        text_add(&path, module->path);
    else
        text_add_executable_path(&path);
    json_open_object(json, NULL);
    if (!json_string(json, "path", scratch))
        json_hex(json, "path_hex", scratch, path.length);
    if (module->build_id_size > 0)
        json_hex(json, "build_id", module->build_id, module->build_id_size);
    else
        json_null(json, "build_id");
    json_close_object(json);
}

static const char *main_placement(const struct site_usage *site)
{
    static const char *const names[PLACEMENT_COUNT] = {"shared", "own", "large"};
    size_t largest = 0;
    for (size_t i = 1; i < PLACEMENT_COUNT; i++)
        if (site->placed_bytes[i] > site->placed_bytes[largest])
            largest = i;
    return site->placed_bytes[largest] > 0 ? names[largest] : NULL;
}

static struct usage usage_at_peak(const struct document *document, struct site_id id)
{
    return id.index < document->peak->site_count ? document->peak->sites[id.index].usage
                                                 : (struct usage){0};
}

/* The samples may add up to less than the site is known to have held. */
static size_t allocated_bytes_of(const struct document *document, struct site_id id)
{
    const size_t most_held = max_size(document->now->sites[id.index].usage.live_bytes,
                                      usage_at_peak(document, id).live_bytes);
    return max_size(site_at(id)->allocated_bytes, most_held);
}

static void write_site(struct json_writer *json, const struct document *document, struct site_id id)
{
    const struct site_usage *const site = &document->now->sites[id.index];
    json_open_object(json, NULL);
    write_frames(json, site_at(id)->calls, site_at(id)->depth);
    write_usage(json, site->usage);
    write_site_leaks(json, id, site->usage);
    json_number(json, "allocated_bytes", allocated_bytes_of(document, id));
    json_number(json, "samples", site->samples);
    json_number(json, "probed_pages", (uint64_t)(site->probed_pages + 0.99));
    json_string(json, "placement", main_placement(site));
    const bool is_in_peak = id.index < document->peak->site_count;
    write_site_use(json, &site->groups, is_in_peak ? &document->peak->sites[id.index].groups : NULL,
                   document->now->taken_at);
    if (document->peak->taken_at.ns) {
        json_open_object(json, "at_peak");
        write_usage(json, usage_at_peak(document, id));
        json_close_object(json);
    } else {
        json_null(json, "at_peak");
    }
    write_site_history(json, document->history, id, site->usage);
    json_close_object(json);
}

static void write_sites(struct json_writer *json, const struct document *document)
{
    size_t allocated_bytes = 0;
    for (struct site_id id = {0}; id.index < document->now->site_count; id.index++)
        allocated_bytes += site_at(id)->allocated_bytes;

    json_open_list(json, "sites");
    for (struct site_id id = {0}; id.index < document->now->site_count; id.index++)
        if (document->now->sites[id.index].usage.live_bytes > 0 ||
            usage_at_peak(document, id).live_bytes > 0 || site_has_findings(id) ||
            site_at(id)->allocated_bytes > allocated_bytes / 1000)
            write_site(json, document, id);
    json_close_list(json);
}

void document_write(struct json_writer *json, const struct document *document)
{
    json_open_object(json, NULL);
    json_number(json, "schema_version", SCHEMA_VERSION);
    json_string(json, "generator", PACKAGE_STRING);
    write_process(json, document);
    write_options(json, document->options);
    write_totals(json, document);
    write_timeline(json, document);
    write_sensor(json, document);
    write_collections(json);
    write_managed_heap(json);
    write_numa(json);
    write_page_out(json);
    write_notes(json);
    json_open_list(json, "modules");
    for (size_t i = 0; i < module_count(); i++)
        write_module(json, module_at(i));
    json_close_list(json);
    write_sites(json, document);
    json_close_object(json);
}
