#include "run_request.h"

#include "commands.h"
#include "flags.h"
#include "memory.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>

void print_run_help(void)
{
    puts("Usage: hotheap run [-o FILE] [--OPTION=VALUE]... [--] COMMAND [ARGUMENT]...\n"
         "Runs COMMAND on hotheap's malloc, then sums up its heap on standard error.\n"
         "Options override those in HOTHEAP_OPTIONS.\n\n"
         "  -o, --output=FILE\n"
         "      keep the command's report as FILE, and those of its children as FILE.PID");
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
    /* The next word is never taken for the value: it may be the command. */
    char buffer[OPTION_MESSAGE_SIZE];
    struct text problem = text_in(buffer, sizeof buffer);
    if (options_set(&request->options, flag.name, slice_of(flag.value ? flag.value : ""), &problem))
        return true;
    say("%s", buffer);
    return false;
}

static void complain_of_variable(const char *line)
{
    say("HOTHEAP_OPTIONS: %s", line);
}

bool run_request_parse(struct run_request *request, char **words)
{
    *request = (struct run_request){0};
    options_set_defaults(&request->options);
    const char *const inherited = getenv("HOTHEAP_OPTIONS");
    if (inherited && !options_parse(&request->options, inherited, complain_of_variable))
        return false;
    while (*words && is_flag(*words)) {
        const struct flag flag = flag_from(*words++);
        if (!take_flag(request, flag, &words))
            return false;
    }
    request->command = *words && strcmp(*words, "--") == 0 ? words + 1 : words;
    if (request->command[0] || request->wants_help)
        return true;
    say("run needs a command: hotheap run [-o FILE] [--OPTION=VALUE]... [--] COMMAND");
    return false;
}

char *options_as_variable(const struct options *options)
{
    char *variable;
    size_t length;
    FILE *const out = allocated(open_memstream(&variable, &length));
    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count;
         spec++) {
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
