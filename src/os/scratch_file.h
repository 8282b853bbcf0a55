/* A private file with no name, which goes away with its mapping. For a thread that has descriptors
 * of its own and blocks SIGXFSZ. These return 0 or an errno. */
#pragma once

#include "base/range.h"

#include <sys/types.h>

struct scratch_file {
    int descriptor;
    pid_t thread; /* whose descriptor that is */
};

/* `contents` is a read-only mapping of `size` bytes, of which only what is written may be read. */
int scratch_file_create(struct scratch_file *file, const char *folder, size_t size,
                        void **contents);

/* Gives EBADF on any other thread than the one that created it. */
int scratch_file_write(const struct scratch_file *file, size_t offset, const void *bytes,
                       size_t count);

void scratch_file_close(struct scratch_file *file);
