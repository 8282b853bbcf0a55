/* The command line of a subcommand that takes files. One table drives the parser and the help. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A table ends in one with no name. */
struct flag_spec {
    const char *name;
    const char *letter;
    const char *const *choices; /* the values that it takes, up to a NULL */
    const char *value_name;     /* or what help calls its value; with neither, it takes none */
    bool is_number;
    const char *help;
};

/* clang-format off */
#define OUTPUT_FLAG \
    {"output", "o", .value_name = "FILE", .help = "write to FILE instead of standard output"}
#define DEBUG_DIR_FLAG \
    {"debug-dir", .value_name = "DIR", .help = "look for debug files in DIR/.build-id as well"}
#define HELP_FLAG {"help", "h", .help = "show this"}
/* clang-format on */

struct flag_value {
    const char *text; /* NULL unless the flag was given */
    size_t number;    /* the number, or the index of the choice; else 0 */
};

/* Fills in a zeroed value for each spec, and moves the other words to the front of `words`, with a
 * NULL after them. Flags may follow those. Returns false after a message. */
bool parse_flags(const struct flag_spec *specs, char **words, struct flag_value *values);

void print_flags(const struct flag_spec *specs);
