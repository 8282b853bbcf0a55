/* Where the processes of one run write their reports, and which files there are theirs. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

struct destination {
    char *folder;    /* absolute: the command may change its own */
    char *shown;     /* the folder as the user named it: empty, or ending in a slash */
    char *name;      /* a pattern for the report option, always with %p */
    bool adds_pid;   /* the user's name had no %p, so ".%p" was added */
    bool temporary;  /* the user asked for no file */
    json_t *earlier; /* files that matched the name before the run */
};

/* Takes the report option's value, checks that files can be written there, and replaces it with the
 * value for the command. An empty value means a temporary folder. Returns false after a message. */
bool destination_prepare(struct destination *destination, char pattern[PATH_MAX]);
void destination_free(struct destination *destination);

/* A new list of the names of the files that have been written since. */
json_t *destination_new_files(const struct destination *destination);

/* Removes what a process that has ended was still writing, if a signal caught it at that. */
void destination_remove_draft(const struct destination *destination, pid_t writer);
