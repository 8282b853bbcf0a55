#include "base/text.h"

#include <string.h>

static const char digits[] = "0123456789abcdef";

struct slice slice_of(const char *string)
{
    return (struct slice){string, strlen(string)};
}

static bool is_space(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

struct slice slice_trim(struct slice slice)
{
    while (slice.length > 0 && is_space(slice.start[0])) {
        slice.start++;
        slice.length--;
    }
    while (slice.length > 0 && is_space(slice.start[slice.length - 1]))
        slice.length--;
    return slice;
}

struct text text_in(char *buffer, size_t capacity)
{
    buffer[0] = '\0';
    return (struct text){.buffer = buffer, .capacity = capacity};
}

void text_add_slice(struct text *text, struct slice slice)
{
    const size_t length = min_size(slice.length, text->capacity - 1 - text->length);
    memcpy(text->buffer + text->length, slice.start, length);
    text->length += length;
    text->buffer[text->length] = '\0';
    text->cut |= length < slice.length;
}

void text_add(struct text *text, const char *string)
{
    text_add_slice(text, slice_of(string));
}

void text_add_char(struct text *text, char character)
{
    text_add_slice(text, (struct slice){&character, 1});
}

static void add_number(struct text *text, uint64_t value, unsigned base)
{
    char number[20];
    size_t first = sizeof number;
    do {
        number[--first] = digits[value % base];
        value /= base;
    } while (value != 0);
    text_add_slice(text, (struct slice){number + first, sizeof number - first});
}

void text_add_decimal(struct text *text, uint64_t value)
{
    add_number(text, value, 10);
}

void text_add_hex(struct text *text, uint64_t value)
{
    text_add(text, "0x");
    add_number(text, value, 16);
}

void text_add_hex_bytes(struct text *text, const void *bytes, size_t count)
{
    for (const unsigned char *byte = bytes; count > 0; byte++, count--) {
        text_add_char(text, digits[*byte >> 4]);
        text_add_char(text, digits[*byte & 15]);
    }
}

void text_add_quoted(struct text *text, struct slice slice)
{
    const size_t shown = min_size(slice.length, 60);
    text_add_char(text, '\'');
    for (size_t i = 0; i < shown; i++) {
        const unsigned char byte = (unsigned char)slice.start[i];
        text_add_char(text, (char)(byte < ' ' || byte == 0x7f ? '?' : byte));
    }
    text_add(text, shown < slice.length ? "...'" : "'");
}
