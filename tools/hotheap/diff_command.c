/* hotheap diff: what has changed between two reports. */
#include "commands.h"

#include "analysis/comparison.h"
#include "document/report.h"
#include "merge/merge.h"
#include "render/render.h"
#include "support/flag_table.h"
#include "support/json_output.h"
#include "support/output.h"
#include "support/terminal.h"

#include <stdlib.h>

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
};

static const char *const format_names[] = {[FORMAT_TEXT] = "text", [FORMAT_JSON] = "json", NULL};

enum {
    FORMAT,
    OUTPUT,
    TOP,
    MEASURE,
    AT,
    DEBUG_DIR,
    HELP,
    FLAG_COUNT
};

static const struct flag_spec specs[FLAG_COUNT + 1] = {
    [FORMAT] = {"format", .choices = format_names,
                .help = "the largest changes (the default), or every site"},
    [OUTPUT] = OUTPUT_FLAG,
    [TOP] = {"top", .value_name = "N", .is_number = true,
             .help = "how many sites the text lists (default: 10)"},
    [MEASURE] = {"measure", .choices = measure_names, .help = "which bytes rank the sites"},
    [AT] = {"at", .choices = moment_names,
            .help = "when in each run; auto is the peak if either freed most of its heap since"},
    [DEBUG_DIR] = DEBUG_DIR_FLAG,
    [HELP] = HELP_FLAG,
};

void print_diff_help(void)
{
    puts("Usage: hotheap diff [--OPTION=VALUE]... BEFORE AFTER\n"
         "Shows which sites grew or shrank between two reports. Sites are matched by the names of\n"
         "their functions, so the program may have been rebuilt in between.\n");
    print_flags(specs);
}

/* Like is compared with like, as far as both reports allow. */
static bool choose_views(struct runs *runs, char *const *files, const struct flag_value *flags)
{
    for (size_t side = 0; side < 2; side++) {
        if (!view_at(runs->reports[side], (enum moment_choice)flags[AT].number,
                     &runs->views[side])) {
            say("%s has no peak on record: the sensor finished no window", files[side]);
            return false;
        }
    }
    const bool is_any_at_peak = runs->views[0] == VIEW_PEAK || runs->views[1] == VIEW_PEAK;
    for (size_t side = 0; side < 2; side++)
        if (is_any_at_peak && report_peak_totals(runs->reports[side]))
            runs->views[side] = VIEW_PEAK;
    runs->measure = runs->views[0] == runs->views[1] ? measure_for(runs->views[0]) : MEASURE_LIVE;
    if (flags[MEASURE].text)
        runs->measure = (enum measure)flags[MEASURE].number;
    return true;
}

static bool write_comparison(FILE *out, char *const *files, const struct flag_value *flags)
{
    json_t *const before = load_merged((char *const[]){files[0], NULL}, flags[DEBUG_DIR].text);
    json_t *const after = load_merged((char *const[]){files[1], NULL}, flags[DEBUG_DIR].text);
    struct runs runs = {.reports = {before, after}};
    const bool can_compare = before && after && choose_views(&runs, files, flags);
    if (can_compare) {
        json_t *const comparison = compare_runs(&runs);
        if (flags[FORMAT].number == FORMAT_JSON)
            write_json(out, comparison);
        else
            print_comparison(out, comparison,
                             flags[TOP].text ? flags[TOP].number : DEFAULT_TOP_ROWS);
        json_decref(comparison);
    }
    report_retire(before);
    report_retire(after);
    return can_compare;
}

int diff_command(char **words)
{
    struct flag_value flags[FLAG_COUNT] = {0};
    if (!parse_flags(specs, words, flags))
        return EXIT_USAGE;
    if (flags[HELP].text) {
        print_diff_help();
        return EXIT_SUCCESS;
    }
    if (!words[0] || !words[1] || words[2]) {
        say("diff needs two reports; 'hotheap report --format=json' merges several into one");
        return EXIT_USAGE;
    }
    if (flags[TOP].text && flags[FORMAT].number != FORMAT_TEXT) {
        say("--top is only for --format=text");
        return EXIT_USAGE;
    }
    struct output output;
    if (!output_open(&output, flags[OUTPUT].text, words))
        return EXIT_FAILURE;
    const bool is_complete = write_comparison(output.stream, words, flags);
    return output_close(&output, is_complete) && is_complete ? EXIT_SUCCESS : EXIT_FAILURE;
}
