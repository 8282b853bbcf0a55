/* hotheap report: resolves saved reports, merges them and renders the result. */
#include "commands.h"

#include "document/report.h"
#include "document/schema.h"
#include "merge/merge.h"
#include "render/render.h"
#include "support/flag_table.h"
#include "support/json_output.h"
#include "support/output.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <unistd.h>

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_HTML,
    FORMAT_PPROF,
    FORMAT_FOLDED,
};

static const char *const format_names[] = {
    [FORMAT_TEXT] = "text",   [FORMAT_JSON] = "json",     [FORMAT_HTML] = "html",
    [FORMAT_PPROF] = "pprof", [FORMAT_FOLDED] = "folded", NULL,
};

enum {
    FORMAT,
    OUTPUT,
    TOP,
    MEASURE,
    AT,
    DEBUG_DIR,
    SCHEMA,
    HELP,
    FLAG_COUNT
};

static const struct flag_spec specs[FLAG_COUNT + 1] = {
    [FORMAT] =
        {"format", .choices = format_names,
         .help = "a summary (the default), the whole report, a web page, or input for other tools"},
    [OUTPUT] = OUTPUT_FLAG,
    [TOP] = {"top", .value_name = "N", .is_number = true,
             .help = "how many sites the text lists (default: up to 10, as fit on a screen)"},
    [MEASURE] = {"measure", .choices = measure_names,
                 .help = "which bytes folded counts, and pprof shows first"},
    [AT] = {"at", .choices = moment_names,
            .help = "when, for folded and pprof; auto is the peak if most was freed since"},
    [DEBUG_DIR] = DEBUG_DIR_FLAG,
    [SCHEMA] = {"schema", .help = "print the JSON Schema of a report"},
    [HELP] = HELP_FLAG,
};

void print_report_help(void)
{
    puts("Usage: hotheap report [--format=FORMAT] [-o FILE] [--OPTION=VALUE]... REPORT...\n"
         "Finds the function, file and line of each site in a report, and shows it.\n"
         "Several reports are merged into one. The REPORT - is standard input.\n");
    print_flags(specs);
}

static bool is_consistent(const struct flag_value *flags, char *const *files)
{
    const enum format format = (enum format)flags[FORMAT].number;
    const bool has_stacks = format == FORMAT_PPROF || format == FORMAT_FOLDED;
    const char *problem = NULL;
    if (flags[TOP].text && format != FORMAT_TEXT)
        problem = "--top is only for --format=text";
    else if (flags[MEASURE].text && !has_stacks)
        problem = "--measure is only for --format=folded and --format=pprof";
    else if (flags[AT].text && !has_stacks)
        problem = "--at is only for --format=folded and --format=pprof";
    else if (flags[SCHEMA].text && files[0])
        problem = "--schema takes no report";
    else if (!flags[SCHEMA].text && !files[0])
        problem = "report needs a file; 'hotheap run -o FILE COMMAND' writes one";
    if (problem)
        say("%s", problem);
    return !problem;
}

static bool has_any(const struct stacks *stacks, enum measure measure)
{
    for (size_t i = 0; i < stacks->count; i++)
        if (stacks->all[i].bytes[measure] > 0)
            return true;
    return false;
}

static bool render_stacks(FILE *out, const json_t *report, const struct flag_value *flags)
{
    enum view view;
    if (!view_at(report, (enum moment_choice)flags[AT].number, &view)) {
        say("the report has no peak on record: the sensor finished no window");
        return false;
    }
    const enum measure measure =
        flags[MEASURE].text ? (enum measure)flags[MEASURE].number : measure_for(view);
    const struct stacks stacks = stacks_of(report, view);
    if (!has_any(&stacks, measure))
        say("warning: no site has any %s bytes", measure_names[measure]);
    else if (view == VIEW_PEAK && !flags[AT].text && measure < MEASURE_LEAKED)
        say("these figures are from the heap's peak, since most was freed later; see --at");
    else if (view == VIEW_ALLOCATED && !flags[MEASURE].text)
        say("little is live, so these are all the bytes that were allocated; see --measure");
    if (flags[FORMAT].number == FORMAT_PPROF)
        render_pprof(out, report, &stacks, measure);
    else
        render_folded(out, &stacks, measure);
    stacks_free(stacks);
    return true;
}

static bool render(FILE *out, const json_t *report, const struct flag_value *flags)
{
    switch ((enum format)flags[FORMAT].number) {
    case FORMAT_TEXT:
        if (flags[TOP].text)
            render_text(out, report, flags[TOP].number);
        else
            render_text_to_fit(out, report, 1);
        break;
    case FORMAT_JSON:
        render_json(out, report);
        break;
    case FORMAT_HTML:
        render_html(out, report);
        break;
    case FORMAT_PPROF:
    case FORMAT_FOLDED:
        return render_stacks(out, report, flags);
    }
    return true;
}

static bool write_document(FILE *out, char *const *files, const struct flag_value *flags)
{
    if (flags[SCHEMA].text) {
        json_t *const schema = schema_document();
        write_json(out, schema);
        json_decref(schema);
        return true;
    }
    if (flags[FORMAT].number == FORMAT_PPROF && isatty(fileno(out))) {
        say("a pprof profile is binary, so it does not go to a terminal; use -o FILE");
        return false;
    }
    json_t *const report = load_merged(files, flags[DEBUG_DIR].text);
    const bool is_rendered = report && render(out, report, flags);
    report_retire(report);
    return is_rendered;
}

int report_command(char **words)
{
    struct flag_value flags[FLAG_COUNT] = {0};
    if (!parse_flags(specs, words, flags))
        return EXIT_USAGE;
    if (flags[HELP].text) {
        print_report_help();
        return EXIT_SUCCESS;
    }
    if (!is_consistent(flags, words))
        return EXIT_USAGE;
    struct output output;
    if (!output_open(&output, flags[OUTPUT].text, words))
        return EXIT_FAILURE;
    const bool is_complete = write_document(output.stream, words, flags);
    return output_close(&output, is_complete) && is_complete ? EXIT_SUCCESS : EXIT_FAILURE;
}
