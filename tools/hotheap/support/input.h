/* Reads a text file as an editor may have saved it. */
#pragma once

#include <stddef.h>

struct input {
    char *bytes; /* UTF-8 with no byte-order mark; the caller frees it */
    size_t length;
};

enum input_kind {
    INPUT_REPORT,
    INPUT_LINES,
};

/* Reads a file, or standard input for "-". Returns NULL, or why it could not. */
const char *input_read(const char *path, enum input_kind kind, struct input *input);
