#include "run/harvest.h"

#include "base/macros.h"
#include "document/report.h"
#include "run/leak_check.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double trivial_heap_bytes = MIB;
static const double largest_unwatched_heap_bytes = 32 * MIB;

/* Without a peak on record, a heap that was freed before exit shows only in its allocations. */
static double churn_estimate(double allocated_bytes)
{
    return allocated_bytes < largest_unwatched_heap_bytes ? allocated_bytes
                                                          : largest_unwatched_heap_bytes;
}

static double malloc_estimate(const json_t *report)
{
    const double live = number_at(json_object_get(report, "totals"), "live_bytes");
    const json_t *const peak = report_peak_totals(report);
    if (peak)
        return larger(live, number_at(peak, "live_bytes"));
    return larger(live, churn_estimate(report_allocated_bytes(report)));
}

static double managed_estimate(const json_t *report)
{
    const json_t *const managed = json_object_get(report, "managed");
    return larger(number_at(managed, "heap_bytes"),
                  churn_estimate(number_at(managed, "allocated_bytes")));
}

static struct process_report share(struct process_report process)
{
    json_incref(process.report);
    process.path = process.path ? copy_of(process.path) : NULL;
    return process;
}

static void release(struct process_report process)
{
    json_decref(process.report);
    free(process.path);
}

static bool outranks(struct process_report a, struct process_report b)
{
    return a.leaked_bytes != b.leaked_bytes ? a.leaked_bytes > b.leaked_bytes
                                            : a.heap_bytes > b.heap_bytes;
}

static void rank(struct harvest *harvest, struct process_report process)
{
    for (size_t i = 0; i < harvest->largest_count; i++) {
        if (outranks(process, harvest->largest[i])) {
            const struct process_report displaced = harvest->largest[i];
            harvest->largest[i] = process;
            process = displaced;
        }
    }
    if (harvest->largest_count < MAX_SUMMARIES)
        harvest->largest[harvest->largest_count++] = process;
    else
        release(process);
}

/* Takes the process id off the name of the command's own report. Returns the name that it has. */
static char *claim(const struct destination *destination, const char *path, const char *name)
{
    char *const target = formatted("%.*s", (int)(strrchr(path, '.') - path), path);
    if (rename(path, target) == 0)
        name = basename(target);
    else
        say("cannot rename %s to %s: %s", path, target, strerror(errno));
    char *const shown = formatted("%s%s", destination->shown, name);
    free(target);
    return shown;
}

/* Returns the path to tell the user, or NULL if the file does not stay. */
static char *settle(const struct destination *destination, const char *path, bool is_own,
                    bool is_trivial)
{
    if (destination->temporary)
        return NULL;
    if (destination->adds_pid && is_own)
        return claim(destination, path, basename(path));
    if (destination->adds_pid && is_trivial && unlink(path) == 0)
        return NULL;
    return formatted("%s%s", destination->shown, basename(path));
}

static void take(struct harvest *harvest, const struct destination *destination, const char *path,
                 pid_t command, const struct suppressions *suppressions)
{
    json_t *const report = report_load(path);
    if (!report)
        return;
    suppress_leaks(report, suppressions);
    const double leaked_bytes = all_leaked_bytes(report);
    const json_t *const about = json_object_get(report, "process");
    const bool is_own = number_at(about, "pid") == command;
    const double heap_bytes = malloc_estimate(report) + managed_estimate(report);
    const bool is_trivial = heap_bytes < trivial_heap_bytes && leaked_bytes == 0;
    const struct process_report process = {report, settle(destination, path, is_own, is_trivial),
                                           heap_bytes, leaked_bytes};

    harvest->process_count++;
    harvest->leaking_count += leaked_bytes > 0;
    harvest->leaked_bytes += leaked_bytes;
    harvest->others_kept += process.path && !is_own;
    if (report_has_note(report, "malloc_not_replaced"))
        json_object_set_new(harvest->own_allocators, string_at(about, "program", "?"), json_null());
    if (!is_trivial)
        rank(harvest, share(process));
    if (is_own) {
        release(harvest->own);
        harvest->own = share(process);
    }
    release(process);
}

struct harvest harvest_reports(const struct destination *destination, pid_t command,
                               const struct suppressions *suppressions)
{
    struct harvest harvest = {.own_allocators = json_object()};
    destination_remove_draft(destination, command);
    json_t *const names = destination_new_files(destination);
    for (size_t i = 0; i < json_array_size(names); i++) {
        char *const path =
            formatted("%s/%s", destination->folder, json_string_value(json_array_get(names, i)));
        take(&harvest, destination, path, command, suppressions);
        free(path);
    }
    json_decref(names);
    return harvest;
}

void harvest_free(struct harvest *harvest)
{
    release(harvest->own);
    for (size_t i = 0; i < harvest->largest_count; i++)
        release(harvest->largest[i]);
    json_decref(harvest->own_allocators);
}
