#include "run/suppressions.h"

#include "base/spelling.h"
#include "document/report.h"
#include "support/input.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

/* A pattern matches anywhere, unless it starts with ^ or ends with $. Only * is special within. */
static char *glob_of(struct slice pattern)
{
    const bool from_start = pattern.start[0] == '^';
    const bool to_end = pattern.start[pattern.length - 1] == '$';
    const size_t capacity = 2 * pattern.length + sizeof "**";
    struct text glob = text_in(allocated(malloc(capacity)), capacity);
    text_add(&glob, from_start ? "" : "*");
    for (size_t i = from_start; i + to_end < pattern.length; i++) {
        text_add(&glob, strchr("?[\\", pattern.start[i]) ? "\\" : "");
        text_add_char(&glob, pattern.start[i]);
    }
    text_add(&glob, to_end ? "" : "*");
    return glob.buffer;
}

/* Text that was pasted from a page, or files that were joined, leave these at the ends of lines. */
static struct slice trimmed(struct slice text)
{
    static const char *const invisible[] = {"\u00a0", "\u200b", "\ufeff"};
    for (size_t before = SIZE_MAX; text.length < before;) {
        before = text.length;
        text = slice_trim(text);
        for (size_t i = 0; i < COUNT_OF(invisible); i++) {
            const size_t size = strlen(invisible[i]);
            if (text.length >= size && memcmp(text.start, invisible[i], size) == 0)
                text = (struct slice){text.start + size, text.length - size};
            if (text.length >= size &&
                memcmp(text.start + text.length - size, invisible[i], size) == 0)
                text.length -= size;
        }
    }
    return text;
}

static bool is_utf8(struct slice text)
{
    json_t *const string = json_stringn(text.start, text.length);
    const bool is_valid = string != NULL;
    json_decref(string);
    return is_valid;
}

/* Returns what is wrong with the line, or NULL. */
static const char *add_line(struct suppressions *suppressions, struct slice line)
{
    if (line.length == 0 || line.start[0] == '#')
        return NULL;
    if (line.start[0] == '{')
        return "is in valgrind's format: write leak:PATTERN";
    const char *const colon = memchr(line.start, ':', line.length);
    const size_t kind_length = colon ? (size_t)(colon - line.start) : 0;
    if (!colon || !spelled_as(trimmed((struct slice){line.start, kind_length}), "leak"))
        return "does not start with 'leak:'";
    const struct slice pattern = trimmed((struct slice){colon + 1, line.length - kind_length - 1});
    if (pattern.length == 0)
        return "has no pattern";
    if (!is_utf8(pattern))
        return "would match no name: save the file as UTF-8";
    suppressions->globs = with_room(suppressions->globs, suppressions->count, sizeof(char *));
    suppressions->globs[suppressions->count++] = glob_of(pattern);
    return NULL;
}

/* A line ends in LF, CR or both. */
static struct slice take_line(struct slice *text)
{
    size_t length = 0;
    while (length < text->length && text->start[length] != '\n' && text->start[length] != '\r')
        length++;
    const struct slice line = {text->start, length};
    const bool has_both = text->length - length >= 2 && memcmp(line.start + length, "\r\n", 2) == 0;
    length = min_size(length + 1 + has_both, text->length);
    *text = (struct slice){text->start + length, text->length - length};
    return line;
}

static bool add_lines(struct suppressions *suppressions, struct slice text, const char *path)
{
    for (size_t number = 1; text.length > 0; number++) {
        const struct slice line = trimmed(take_line(&text));
        const char *const problem = add_line(suppressions, line);
        if (!problem)
            continue;
        char buffer[128];
        struct text quoted = text_in(buffer, sizeof buffer);
        text_add_quoted(&quoted, line);
        say("%s: line %zu: %s %s", path, number, buffer, problem);
        return false;
    }
    return true;
}

bool suppressions_read(struct suppressions *suppressions, const char *path)
{
    struct input input = {0};
    const char *problem = strcmp(path, "-") == 0 ? "standard input belongs to the command"
                                                 : input_read(path, INPUT_LINES, &input);
    if (!problem && memchr(input.bytes, '\0', input.length))
        problem = "not a list of suppressions: it is not text";
    if (problem)
        say("%s: %s", path, problem);
    const bool is_read =
        !problem && add_lines(suppressions, (struct slice){input.bytes, input.length}, path);
    free(input.bytes);
    return is_read;
}

void suppressions_free(struct suppressions *suppressions)
{
    for (size_t i = 0; i < suppressions->count; i++)
        free(suppressions->globs[i]);
    free(suppressions->globs);
}

static bool matches(const struct suppressions *suppressions, const char *name)
{
    for (size_t i = 0; name && i < suppressions->count; i++)
        if (fnmatch(suppressions->globs[i], name, 0) == 0)
            return true;
    return false;
}

bool suppressions_match(const struct suppressions *suppressions, const json_t *report,
                        const json_t *site)
{
    const json_t *const frames = json_object_get(site, "frames");
    for (size_t i = 0; i < json_array_size(frames); i++) {
        const json_t *const frame = json_array_get(frames, i);
        if (matches(suppressions, string_at(frame, "function", NULL)) ||
            matches(suppressions, string_at(frame, "file", NULL)) ||
            matches(suppressions, module_path_of(report, frame)))
            return true;
    }
    return false;
}
