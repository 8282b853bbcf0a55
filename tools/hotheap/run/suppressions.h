/* Leaks that the user knows of, in LeakSanitizer's format: a line "leak:PATTERN" for each. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct suppressions {
    char **globs; /* for fnmatch */
    size_t count;
};

/* Adds those of a file. Returns false after a message that names the file, the line and the cause.
 */
bool suppressions_read(struct suppressions *suppressions, const char *path);

void suppressions_free(struct suppressions *suppressions);

/* Whether one matches the function, source file or module of any frame of a resolved site. */
bool suppressions_match(const struct suppressions *suppressions, const json_t *report,
                        const json_t *site);
