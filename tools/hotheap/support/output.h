/* Where `hotheap report` and `hotheap diff` write. A file appears whole or not at all. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

struct output {
    FILE *stream;
    const char *path; /* NULL for standard output */
    char *buffer;     /* all that was written, while a file waits for it */
    size_t length;
    bool replaces; /* a regular file, rather than a device or a pipe */
};

/* `path` is NULL or "-" for standard output. `inputs`, up to a NULL, are files that it must not
 * be. Returns false after a message. The output must stay where it is until it is closed. */
bool output_open(struct output *output, const char *path, char *const *inputs);

/* Puts a file in place if `complete`. Returns whether all was written, after a message if not. */
bool output_close(struct output *output, bool complete);
