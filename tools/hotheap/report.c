#include "report.h"

#include "input.h"
#include "memory.h"
#include "schema.h"
#include "terminal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* A cut inside a word, a number or a character reads as a bad one in the last few bytes. */
static bool is_truncated(struct input input, const json_error_t *error)
{
    const size_t longest_character = 4;
    const enum json_error_code code = json_error_code(error);
    if (code != json_error_invalid_syntax && code != json_error_invalid_utf8)
        return code == json_error_premature_end_of_input;
    const size_t position = (size_t)error->position;
    return position + longest_character > input.length && input.bytes[input.length - 1] != '}' &&
           input.bytes[input.length - 1] != '\n';
}

static char *syntax_problem(struct input input, const json_error_t *error)
{
    size_t first = 0;
    while (first < input.length && isspace((unsigned char)input.bytes[first]))
        first++;
    if (first == input.length)
        return copy_of("the file is empty");
    if (input.bytes[first] != '{')
        return copy_of("not a hotheap report: it is not a JSON object");
    if (is_truncated(input, error))
        return formatted("truncated: the JSON breaks off on line %d", error->line);
    if (json_error_code(error) == json_error_invalid_utf8)
        return formatted("line %d is not UTF-8: save the file as UTF-8", error->line);
    return formatted("bad JSON on line %d, column %d: %s", error->line, error->column, error->text);
}

static char *parse(struct input input, json_t **report)
{
    json_error_t error;
    *report = json_loadb(input.bytes, input.length, JSON_REJECT_DUPLICATES, &error);
    return *report ? schema_problem(*report) : syntax_problem(input, &error);
}

json_t *report_load(const char *path)
{
    struct input input;
    json_t *report = NULL;
    const char *const unreadable = input_read(path, INPUT_REPORT, &input);
    char *const problem = unreadable ? copy_of(unreadable) : parse(input, &report);
    free(input.bytes);
    if (!problem)
        return report;
    say("%s: %s", strcmp(path, "-") == 0 ? "standard input" : path, problem);
    free(problem);
    json_decref(report);
    return NULL;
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
