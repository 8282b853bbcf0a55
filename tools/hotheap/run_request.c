#include "run_request.h"

#include "base/spelling.h"
#include "commands.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

enum {
    NEAR_MISS = 3 /* edits */
};

void print_run_help(void)
{
    puts("Usage: hotheap run [-o FILE] [--OPTION=VALUE]... [--] COMMAND [ARGUMENT]...\n"
         "Runs COMMAND on hotheap's malloc, then sums up its heap on standard error.\n"
         "Options override those in HOTHEAP_OPTIONS.\n\n"
         "  -o, --output=FILE\n"
         "      keep the command's report as FILE, and those of its children as FILE.PID\n"
         "  --leak-exit-code=N\n"
         "      exit with N if any process leaks, or if the command could not be checked\n"
         "  --suppressions=FILE\n"
         "      leave out the leaks that a line leak:PATTERN of FILE matches");
    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count;
         spec++) {
        char buffer[OPTION_MESSAGE_SIZE];
        struct text usage = text_in(buffer, sizeof buffer);
        for (const char *letter = spec->name; *letter; letter++)
            text_add_char(&usage, (char)(*letter == '_' ? '-' : *letter));
        text_add_char(&usage, '=');
        option_add_syntax(&usage, spec);
        printf("  --%s  (default: %s)\n      %s\n", buffer, spec->default_value, spec->help);
    }
    puts("  -h, --help\n      show this");
}

void print_profile_help(void)
{
    puts("Usage: hotheap profile [-o FILE] [--OPTION=VALUE]... [--] COMMAND [ARGUMENT]...\n"
         "Like hotheap run with --sensor=mprotect: also shows which code and threads touch each\n"
         "site's memory, and how much of its pages they use. hotheap help run lists the options.");
}

/* Unlike the report option, -o takes any file name: "none", or one with a lone percent sign. */
static bool set_output(struct options *options, const char *path)
{
    if (strcmp(path, "-") == 0) {
        say("cannot write the report to standard output, which belongs to the command");
        return false;
    }
    struct text pattern = text_in(options->report, sizeof options->report);
    for (const char *next = path; *next; next++) {
        text_add_char(&pattern, *next);
        if (*next == '%')
            text_add_char(&pattern, (char)(next[1] && strchr("pet%", next[1]) ? *++next : '%'));
    }
    if (pattern.cut)
        say("the path after -o is too long");
    return !pattern.cut;
}

static bool set_leak_exit_code(struct run_request *request, const char *value)
{
    char *end;
    const long code = strtol(value, &end, 10);
    if (*end || code < 0 || code > UINT8_MAX) {
        say("bad value '%s' for --leak-exit-code; expected a whole number from 0 to 255", value);
        return false;
    }
    request->leak_exit_code = (int)code;
    return true;
}

/* A verdict on leaks needs a search for them, and the stack of each. */
static void ask_for_leaks(struct options *options)
{
    if (options->gc == GC_OFF)
        options->gc = GC_FIND_LEAKS;
    options->gc_exact = true;
}

static bool take_flag(struct run_request *request, struct flag flag, char ***rest)
{
    if (flag_is(flag, "help", "h")) {
        request->wants_help = true;
        return true;
    }
    if (flag_is(flag, "output", "o")) {
        const char *const path = flag_take_value(flag, rest);
        return path && set_output(&request->options, path);
    }
    if (flag_is(flag, "leak_exit_code", NULL)) {
        const char *const value = flag_take_value(flag, rest);
        ask_for_leaks(&request->options);
        return value && set_leak_exit_code(request, value);
    }
    if (flag_is(flag, "suppressions", NULL)) {
        const char *const path = flag_take_value(flag, rest);
        ask_for_leaks(&request->options);
        return path && suppressions_read(&request->suppressions, path);
    }
    /* The next word is never taken for the value: it may be the command. */
    char buffer[OPTION_MESSAGE_SIZE];
    struct text problem = text_in(buffer, sizeof buffer);
    if (options_set(&request->options, flag.name, slice_of(flag.value ? flag.value : ""), &problem))
        return true;
    const char *const nearest =
        nearest_word(flag.name, (const char *const[]){"leak-exit-code", "suppressions", NULL});
    if (spelling_distance(flag.name, nearest) <= NEAR_MISS)
        say("unknown option '%s'; did you mean '--%s'?", flag.word, nearest);
    else
        say("%s", buffer);
    return false;
}

static void complain_of_variable(const char *line)
{
    say("HOTHEAP_OPTIONS: %s", line);
}

static bool is_consistent(const struct run_request *request)
{
    const struct options *const options = &request->options;
    const char *problem = NULL;
    if (request->leak_exit_code && options->gc == GC_OFF)
        problem = "--leak-exit-code cannot work with gc=off";
    else if (options->reclaim_only[0] && options->gc != GC_RECLAIM)
        problem = "reclaim_only does nothing without --gc=reclaim";
    if (problem)
        say("%s", problem);
    return !problem;
}

bool run_request_parse(struct run_request *request, char **words, bool profiles)
{
    *request = (struct run_request){0};
    options_set_defaults(&request->options);
    const char *const inherited = getenv("HOTHEAP_OPTIONS");
    if (inherited && !options_parse(&request->options, inherited, complain_of_variable))
        return false;
    if (profiles)
        request->options.sensor = SENSOR_MPROTECT;
    while (*words && is_flag(*words)) {
        const struct flag flag = flag_from(*words++);
        if (!take_flag(request, flag, &words))
            return false;
    }
    if (!is_consistent(request))
        return false;
    request->command = *words && strcmp(*words, "--") == 0 ? words + 1 : words;
    if (request->command[0] || request->wants_help)
        return true;
    const char *const name = profiles ? "profile" : "run";
    say("%s needs a command: hotheap %s [-o FILE] [--OPTION=VALUE]... [--] COMMAND", name, name);
    return false;
}

char *options_as_variable(const struct options *options)
{
    char *variable;
    size_t length;
    FILE *const out = allocated(open_memstream(&variable, &length));
    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count;
         spec++) {
        /* To name this one, even with its default, says that no filter kills for its calls. */
        if (strcmp(spec->name, "numa") == 0 && !option_is_given(options, spec->name))
            continue;
        char buffer[PATH_MAX];
        struct text value = text_in(buffer, sizeof buffer);
        option_add_value(&value, spec, options);
        fprintf(out, "%s%s=", spec == option_specs ? "" : ",", spec->name);
        for (const char *next = buffer; *next; next++) {
            if (*next == ',' || *next == '\\')
                fputc('\\', out);
            fputc(*next, out);
        }
    }
    return allocated(fclose(out) == 0 ? variable : NULL);
}
