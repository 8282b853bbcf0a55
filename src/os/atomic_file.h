/* Writes a file so that readers see all of it or none. Safe in a signal handler. */
#pragma once

#include "base/macros.h"

#include <limits.h>

struct atomic_file {
    const char *path;
    char temporary_path[PATH_MAX];
    int descriptor;
    int error;   /* the first failure; later writes do nothing */
    size_t room; /* left under RLIMIT_FSIZE, past which a write would kill the program */
};

/* `path` must outlive the file. Every open needs a commit, also after a failure. */
void atomic_file_open(struct atomic_file *file, const char *path);
void atomic_file_write(struct atomic_file *file, const char *bytes, size_t count);

/* Returns 0, or an errno after leaving an earlier file at `path` as it was. */
int atomic_file_commit(struct atomic_file *file);
