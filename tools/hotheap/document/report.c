#include "document/report.h"

#include "document/schema.h"
#include "support/input.h"
#include "support/json_reader.h"
#include "support/memory.h"
#include "support/progress.h"
#include "support/terminal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static char *parse(struct input input, json_t **report)
{
    size_t first = 0;
    while (first < input.length && isspace((unsigned char)input.bytes[first]))
        first++;
    if (first == input.length)
        return copy_of("the file is empty");
    if (input.bytes[first] != '{')
        return copy_of("not a hotheap report: it is not a JSON object, and has no schema_version");
    char *const problem = json_read((struct slice){input.bytes, input.length}, report);
    return problem ? problem : schema_problem(*report);
}

json_t *report_load(const char *path)
{
    struct input input;
    json_t *report = NULL;
    progress_show("reading", 0, 0);
    const char *const unreadable = input_read(path, INPUT_REPORT, &input);
    char *const problem = unreadable ? copy_of(unreadable) : parse(input, &report);
    free(input.bytes);
    progress_end();
    if (!problem)
        return report;
    say("%s: %s", strcmp(path, "-") == 0 ? "standard input" : path, problem);
    free(problem);
    json_decref(report);
    return NULL;
}

void report_retire(json_t *report)
{
    static json_t *retired;
    json_decref(retired);
    retired = report;
}

const json_t *report_peak_totals(const json_t *report)
{
    const json_t *const totals = json_object_get(report, "at_peak");
    return json_is_object(totals) ? totals : NULL;
}

double report_allocated_bytes(const json_t *report)
{
    const json_t *const sites = json_object_get(report, "sites");
    double sum = 0;
    for (size_t i = 0; i < json_array_size(sites); i++)
        sum += number_at(json_array_get(sites, i), "allocated_bytes");
    return sum;
}

bool report_has_note(const json_t *report, const char *code)
{
    const json_t *const notes = json_object_get(report, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        if (strcmp(string_at(json_array_get(notes, i), "code", ""), code) == 0)
            return true;
    return false;
}
