/* A report in memory is its JSON document, so that keys of later releases pass through.
 * Stacks share their equal frames: to change one for a single stack, copy it. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Reads and checks a report. Returns NULL after a message that names the file and the cause. */
json_t *report_load(const char *path);

/* Gives up a report just before the command ends: freeing a large one takes a quarter of the time
 * that showing it does, so that waits for the next call, if there is one. */
void report_retire(json_t *report);

/* A number, as a double because sums of a file's figures must not wrap; 0 if it is null. */
static inline double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline bool has_number(const json_t *object, const char *key)
{
    return json_is_number(json_object_get(object, key));
}

static inline const char *string_at(const json_t *object, const char *key, const char *otherwise)
{
    const char *const string = json_string_value(json_object_get(object, key));
    return string ? string : otherwise;
}

/* A key of `managed`, or NULL. */
static inline json_t *managed_part(const json_t *report, const char *key)
{
    return json_object_get(json_object_get(report, "managed"), key);
}

/* NULL for generated code. */
static inline const char *module_path_of(const json_t *report, const json_t *frame)
{
    const json_t *const modules = json_object_get(report, "modules");
    return has_number(frame, "module")
               ? string_at(json_array_get(modules, (size_t)number_at(frame, "module")), "path", "?")
               : NULL;
}

/* The totals at the heap's peak and their `elapsed_seconds`, or NULL. */
const json_t *report_peak_totals(const json_t *report);

double report_allocated_bytes(const json_t *report);
bool report_has_note(const json_t *report, const char *code);
