#include "support/input.h"

#include "base/macros.h"
#include "support/memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FIRST_READ (64 * KIB)
#define REPORT_SIZE_LIMIT GIB
#define LINES_SIZE_LIMIT (4 * MIB)

enum {
    MEMORY_PER_BYTE = 8 /* of a report, once it has been read and rendered */
};

/* 0 if it is not known. */
static size_t size_of(FILE *file)
{
    struct stat status;
    return fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
}

static const char *read_all(FILE *file, enum input_kind kind, struct input *input)
{
    const size_t limit = kind == INPUT_REPORT ? REPORT_SIZE_LIMIT : LINES_SIZE_LIMIT;
    if (size_of(file) < limit)
        expect_allocations(size_of(file) * MEMORY_PER_BYTE);
    for (size_t capacity = FIRST_READ; capacity <= limit; capacity *= 2) {
        input->bytes = allocated(realloc(input->bytes, capacity));
        input->length += fread(input->bytes + input->length, 1, capacity - input->length, file);
        if (input->length < capacity)
            return ferror(file) ? strerror(errno) : NULL;
        /* Spares reading all of a core dump or an endless device. */
        if (kind == INPUT_REPORT && !memchr(input->bytes, '{', FIRST_READ))
            return "not a hotheap report: it is not JSON";
        if (size_of(file) >= limit)
            break;
    }
    return kind == INPUT_REPORT ? "too large: the limit is 1 GiB" : "too large: the limit is 4 MiB";
}

static bool starts_with(const struct input *input, const char *bytes, size_t length)
{
    return input->length >= length && memcmp(input->bytes, bytes, length) == 0;
}

/* JSON starts with an ASCII character, so zero bytes give away a wide encoding that has no mark. */
static const char *wide_encoding(const struct input *input)
{
    if (input->length < 4)
        return NULL;
    const char *const bytes = input->bytes;
    if (starts_with(input, "\0\0", 2))
        return "UTF-32BE";
    if (bytes[2] == 0 && bytes[3] == 0)
        return "UTF-32LE";
    if (starts_with(input, "\xfe\xff", 2) || bytes[0] == 0)
        return "UTF-16BE";
    if (starts_with(input, "\xff\xfe", 2) || bytes[1] == 0)
        return "UTF-16LE";
    return NULL;
}

static const char *convert_to_utf8(struct input *input, enum input_kind kind, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return "this system cannot convert its encoding: save it as UTF-8";
    size_t room = 2 * input->length;
    char *const converted = allocated(malloc(room));
    char *from = input->bytes;
    char *to = converted;
    const int error = iconv(converter, &from, &input->length, &to, &room) == (size_t)-1 ? errno : 0;
    iconv_close(converter);
    free(input->bytes);
    *input = (struct input){converted, (size_t)(to - converted)};
    if (error == EINVAL)
        return "truncated: it ends inside a character";
    if (!error)
        return NULL;
    return kind == INPUT_REPORT ? "not a hotheap report: it is not text" : "it is not text";
}

static const char *decode(struct input *input, enum input_kind kind)
{
    static const char mark[] = "\xef\xbb\xbf";
    const char *const encoding = wide_encoding(input);
    const char *const problem = encoding ? convert_to_utf8(input, kind, encoding) : NULL;
    if (starts_with(input, mark, strlen(mark))) {
        input->length -= strlen(mark);
        memmove(input->bytes, input->bytes + strlen(mark), input->length);
    }
    return problem;
}

const char *input_read(const char *path, enum input_kind kind, struct input *input)
{
    *input = (struct input){0};
    FILE *const file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (!file)
        return strerror(errno);
    const char *const problem = read_all(file, kind, input);
    if (file != stdin)
        fclose(file);
    return problem ? problem : decode(input, kind);
}
