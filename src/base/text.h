/* Strings without malloc or stdio: safe inside the allocator and in signal handlers. */
#pragma once

#include "base/macros.h"

/* Characters that belong to someone else and need not end in NUL. */
struct slice {
    const char *start;
    size_t length;
};

struct slice slice_of(const char *string);
struct slice slice_trim(struct slice slice);

/* A string built in a fixed buffer. It always ends in NUL; what does not fit is cut. */
struct text {
    char *buffer;
    size_t capacity;
    size_t length;
    bool cut;
};

struct text text_in(char *buffer, size_t capacity);
void text_add(struct text *text, const char *string);
void text_add_char(struct text *text, char character);
void text_add_slice(struct text *text, struct slice slice);
void text_add_decimal(struct text *text, uint64_t value);
void text_add_hex(struct text *text, uint64_t value);
void text_add_hex_bytes(struct text *text, const void *bytes, size_t count);

/* Adds a user's words in quotes, shortened and with no control characters: fit for one line. */
void text_add_quoted(struct text *text, struct slice slice);
