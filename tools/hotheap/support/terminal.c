#include "support/terminal.h"

#include "support/memory.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool is_continuation(unsigned char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* The length of the well-formed UTF-8 character at `bytes`, or 0. */
static size_t decode(const unsigned char *bytes, uint32_t *code)
{
    static const uint32_t smallest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
        return 0;
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    *code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(bytes[i]))
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    const bool is_surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < smallest[length] || *code > 0x10ffff || is_surrogate ? 0 : length;
}

static bool is_control(uint32_t code)
{
    const bool breaks_or_reorders_lines = code == 0x61c || code == 0x200e || code == 0x200f ||
                                          (code >= 0x2028 && code <= 0x202e) ||
                                          (code >= 0x2066 && code <= 0x2069);
    return code < ' ' || (code >= 0x7f && code <= 0x9f) || breaks_or_reorders_lines;
}

char *printable(const char *string)
{
    char *const copy = allocated(malloc(strlen(string) * strlen("\\xNN") + 1));
    char *end = copy;
    for (const unsigned char *next = (const unsigned char *)string; *next;) {
        uint32_t code;
        const size_t length = decode(next, &code);
        if (length == 0 || is_control(code)) {
            end += sprintf(end, "\\x%02x", *next++);
        } else {
            end = mempcpy(end, next, length);
            next += length;
        }
    }
    *end = '\0';
    return copy;
}

void shorten(char *string, size_t limit)
{
    static const char ellipsis[] = "...";
    if (strlen(string) <= limit)
        return;
    size_t kept = limit - strlen(ellipsis);
    while (kept > 0 && is_continuation((unsigned char)string[kept]))
        kept--;
    memcpy(string + kept, ellipsis, sizeof ellipsis);
}

__attribute__((format(printf, 3, 0))) static void print_after(FILE *out, const char *prefix,
                                                              const char *format, va_list arguments)
{
    char *raw;
    char *const line = printable(allocated(vasprintf(&raw, format, arguments) < 0 ? NULL : raw));
    fprintf(out, "%s%s\n", prefix, line);
    free(line);
    free(raw);
}

void print_line(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_after(out, "", format, arguments);
    va_end(arguments);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_after(stderr, "hotheap: ", format, arguments);
    va_end(arguments);
}
