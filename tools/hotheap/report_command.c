/* hotheap report: resolves saved reports and renders them. */
#include "commands.h"

#include "base/spelling.h"
#include "flags.h"
#include "output.h"
#include "render.h"
#include "report.h"
#include "resolve.h"
#include "terminal.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
};

static const char *const format_names[] = {[FORMAT_TEXT] = "text", [FORMAT_JSON] = "json", NULL};

struct request {
    enum format format;
    size_t top_rows;
    const char *output;
    const char *debug_folder;
    char **files;
    bool wants_help;
};

void print_report_help(void)
{
    printf("Usage: hotheap report [--format=text|json] [-o OUT] FILE...\n"
           "Finds the function, file and line of each site in a report, and shows it.\n"
           "The FILE - is standard input.\n\n"
           "  --format=text|json  a summary (the default), or the whole report with names\n"
           "  -o, --output=OUT    write to OUT instead of standard output\n"
           "  --top=N             how many sites the text lists (default: %d)\n"
           "  --debug-dir=DIR     look for debug files in DIR/.build-id as well\n"
           "  -h, --help          show this\n",
           DEFAULT_TOP_ROWS);
}

static bool set_format(struct request *request, const char *value)
{
    for (enum format format = 0; format_names[format]; format++) {
        if (spelled_as(slice_of(value), format_names[format])) {
            request->format = format;
            return true;
        }
    }
    say("unknown format '%s'; did you mean '%s'?", value,
        nearest_word(slice_of(value), format_names));
    return false;
}

static bool set_top_rows(struct request *request, const char *value)
{
    if (value[strspn(value, "0123456789")] != '\0') {
        say("bad value '%s' for option '--top'; expected a whole number", value);
        return false;
    }
    request->top_rows = strtoul(value, NULL, 10);
    return true;
}

static bool take_flag(struct request *request, struct flag flag, char ***rest)
{
    static const char *const names[] = {"format", "output", "top", "debug-dir", "help", NULL};
    if (flag_is(flag, "help", "h")) {
        request->wants_help = true;
        return true;
    }
    if (flag_is(flag, "output", "o")) {
        request->output = flag_take_value(flag, rest);
        return request->output != NULL;
    }
    if (flag_is(flag, "debug_dir", NULL)) {
        request->debug_folder = flag_take_value(flag, rest);
        return request->debug_folder != NULL;
    }
    if (flag_is(flag, "format", NULL)) {
        const char *const value = flag_take_value(flag, rest);
        return value && set_format(request, value);
    }
    if (flag_is(flag, "top", NULL)) {
        const char *const value = flag_take_value(flag, rest);
        return value && set_top_rows(request, value);
    }
    say("unknown option '%s'; did you mean '--%s'?", flag.word, nearest_word(flag.name, names));
    return false;
}

/* Flags may follow files. The files end up at the front of `words`. */
static bool parse(struct request *request, char **words)
{
    char **next_file = request->files = words;
    bool flags_ended = false;
    while (*words) {
        char *const word = *words++;
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (flags_ended || !is_flag(word))
            *next_file++ = word;
        else if (!take_flag(request, flag_from(word), &words))
            return false;
    }
    *next_file = NULL;
    return true;
}

static bool render_files(const struct request *request, FILE *out)
{
    bool all_read = true;
    const char *separator = "";
    for (char *const *file = request->files; *file && !ferror(out); file++) {
        json_t *const report = report_load(*file);
        if (!report) {
            all_read = false;
            continue;
        }
        resolve_frames(report, request->debug_folder);
        if (request->format == FORMAT_JSON) {
            render_json(out, report);
        } else {
            if (request->files[1]) {
                fputs(separator, out);
                print_line(out, "%s:", *file);
            }
            render_text(out, report, request->top_rows);
        }
        separator = "\n";
        json_decref(report);
    }
    return all_read;
}

int report_command(char **words)
{
    struct request request = {.format = FORMAT_TEXT, .top_rows = DEFAULT_TOP_ROWS};
    if (!parse(&request, words))
        return EXIT_USAGE;
    if (request.wants_help) {
        print_report_help();
        return EXIT_SUCCESS;
    }
    if (!request.files[0]) {
        say("report needs a file; 'hotheap run -o FILE COMMAND' writes one");
        return EXIT_USAGE;
    }

    /* So that a closed pipe or a size limit is an error with a message, like a full disk. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    struct output output;
    if (!output_open(&output, request.output, request.files))
        return EXIT_FAILURE;
    const bool all_read = render_files(&request, output.stream);
    return output_close(&output, all_read) && all_read ? EXIT_SUCCESS : EXIT_FAILURE;
}
