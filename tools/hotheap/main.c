/* The hotheap command: picks a subcommand. */
#include "commands.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static const struct command {
    const char *name;
    int (*perform)(char **words);
    void (*print_help)(void);
    const char *purpose;
} commands[] = {
    {"run", run_command, print_run_help, "run a program on hotheap's malloc and sum up its heap"},
    {"profile", profile_command, print_profile_help,
     "the same, and show which code and threads touch each site's memory"},
    {"report", report_command, print_report_help,
     "show saved reports as text, a page, JSON, pprof or folded stacks"},
    {"diff", diff_command, print_diff_help, "show which sites grew or shrank between two reports"},
    {"top", top_command, print_top_help, "watch a running process, or take a report from it"},
    {"doctor", doctor_command, print_doctor_help,
     "try which sensors, memory tiers and NUMA calls work here"},
};

static void print_help(FILE *out)
{
    fputs("Usage: hotheap COMMAND [ARGUMENT]...\n"
          "Shows which of a program's allocation sites are hot and which are cold.\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-10s %s\n", commands[i].name, commands[i].purpose);
    fputs("  help       show this, or a command's options: hotheap help run\n"
          "  --version  show the version\n",
          out);
}

static const struct command *find_command(const char *name)
{
    const char *known[COUNT_OF(commands) + 3] = {"help", "--version"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
        known[i + 2] = commands[i].name;
    }
    say("unknown command '%s'; did you mean '%s'?", name, nearest_word(slice_of(name), known));
    return NULL;
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "help") == 0 || strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int help_command(const char *topic)
{
    if (!topic || asks_for_help(topic)) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    const struct command *const command = find_command(topic);
    if (!command)
        return EXIT_USAGE;
    command->print_help();
    return EXIT_SUCCESS;
}

static int dispatch(char **words)
{
    if (asks_for_help(words[0]))
        return help_command(words[1]);
    if (strcmp(words[0], "--version") == 0) {
        puts(PACKAGE_STRING);
        return EXIT_SUCCESS;
    }
    const struct command *const command = find_command(words[0]);
    return command ? command->perform(words + 1) : EXIT_USAGE;
}

static void *allocate_for_json(size_t size)
{
    return allocated(malloc(size));
}

int main(int count, char **words)
{
    if (count < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    json_set_alloc_funcs(allocate_for_json, free);
    const int status = dispatch(words + 1);
    if (status == EXIT_SUCCESS && fflush(stdout) != 0) {
        say("cannot write to standard output: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    return status;
}
