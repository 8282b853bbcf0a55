/* What the targets share. Each file beside this one is a target for libFuzzer. */
#pragma once

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* libFuzzer then saves the input, and the sanitizer shows the line. */
#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* A file in memory, for parsers that take a path. Starts as {0}. */
struct scratch_file {
    int descriptor;
    char path[32];
};

static inline char *file_holding(struct scratch_file *file, const void *data, size_t size)
{
    if (!file->path[0]) {
        file->descriptor = memfd_create("input", MFD_CLOEXEC);
        snprintf(file->path, sizeof file->path, "/proc/self/fd/%d", file->descriptor);
    }
    REQUIRE(ftruncate(file->descriptor, 0) == 0);
    REQUIRE(pwrite(file->descriptor, data, size, 0) == (ssize_t)size);
    return file->path;
}

/* libFuzzer and the sanitizers keep the real standard error. */
static inline void drop_messages(void)
{
    stderr = fopen("/dev/null", "we");
}

static inline void require_plain_lines(struct slice text)
{
    for (size_t i = 0; i < text.length; i++)
        REQUIRE(text.start[i] == '\n' || ((uint8_t)text.start[i] >= ' ' && text.start[i] != 0x7f));
}

static inline void require_one_plain_line(const char *line)
{
    REQUIRE(line[0] && !strchr(line, '\n'));
    require_plain_lines(slice_of(line));
}
