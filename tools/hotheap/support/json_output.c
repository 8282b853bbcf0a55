#include "support/json_output.h"

#include "base/text.h"
#include "support/identity_map.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* With all 17 digits, 0.1 would come back as 0.10000000000000001. */
    DUMP_FLAGS = JSON_ENCODE_ANY | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15)
};

struct writer {
    FILE *out;
    struct identity_map texts; /* of the frames, or whatever else occurs in many places */
};

static int write_piece(const char *piece, size_t length, void *out)
{
    for (size_t i = 0; i < length; i++)
        if ((piece[i] == 0x7f ? fputs("\\u007f", out) : putc_unlocked(piece[i], out)) == EOF)
            return -1;
    return 0;
}

static void write_string(FILE *out, const char *string, size_t length)
{
    size_t plain = 0;
    while (plain < length && string[plain] >= ' ' && string[plain] <= '~' && string[plain] != '"' &&
           string[plain] != '\\')
        plain++;
    if (plain == length) {
        putc_unlocked('"', out);
        fwrite_unlocked(string, 1, length, out);
        putc_unlocked('"', out);
        return;
    }
    json_t *const value = json_stringn(string, length);
    json_dump_callback(value, write_piece, out, DUMP_FLAGS);
    json_decref(value);
}

static void write_scalar(FILE *out, const json_t *value)
{
    if (json_is_null(value)) {
        fputs_unlocked("null", out);
    } else if (json_is_string(value)) {
        write_string(out, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value) && json_integer_value(value) >= 0) {
        char buffer[24];
        struct text digits = text_in(buffer, sizeof buffer);
        text_add_decimal(&digits, (uint64_t)json_integer_value(value));
        fputs_unlocked(buffer, out);
    } else {
        json_dump_callback(value, write_piece, out, DUMP_FLAGS);
    }
}

/* A place among the members of an object or the elements of a list. */
struct cursor {
    json_t *container;
    void *member;
    size_t index;
};

static struct cursor start_of(const json_t *container)
{
    return (struct cursor){(json_t *)container, json_object_iter((json_t *)container), 0};
}

/* NULL after the last. */
static const json_t *value_at(struct cursor cursor)
{
    return cursor.member ? json_object_iter_value(cursor.member)
                         : json_array_get(cursor.container, cursor.index);
}

static struct cursor after(struct cursor cursor)
{
    return (struct cursor){cursor.container, json_object_iter_next(cursor.container, cursor.member),
                           cursor.index + 1};
}

static bool is_container(const json_t *value)
{
    return json_is_object(value) || json_is_array(value);
}

static bool is_flat(const json_t *container)
{
    for (struct cursor at = start_of(container); value_at(at); at = after(at))
        if (is_container(value_at(at)))
            return false;
    return true;
}

static void write_key(FILE *out, struct cursor at)
{
    if (!at.member)
        return;
    const char *const key = json_object_iter_key(at.member);
    write_string(out, key, strlen(key));
    fputs_unlocked(": ", out);
}

static void write_flat(FILE *out, const json_t *container)
{
    putc_unlocked(json_is_object(container) ? '{' : '[', out);
    for (struct cursor at = start_of(container); value_at(at); at = after(at)) {
        fputs_unlocked(at.index > 0 ? ", " : "", out);
        write_key(out, at);
        write_scalar(out, value_at(at));
    }
    putc_unlocked(json_is_object(container) ? '}' : ']', out);
}

/* NULL unless the container is flat and occurs elsewhere too. */
static const char *shared_text(struct writer *writer, const json_t *container)
{
    if (container->refcount == 1)
        return NULL;
    void **const slot = identity_map_slot(&writer->texts, container);
    if (!*slot && is_flat(container)) {
        char *text;
        size_t length;
        FILE *const out = allocated(open_memstream(&text, &length));
        write_flat(out, container);
        *slot = allocated(fclose(out) == 0 ? text : NULL);
    }
    return *slot;
}

static void start_line(FILE *out, size_t depth)
{
    putc_unlocked('\n', out);
    while (depth-- > 0)
        putc_unlocked(' ', out);
}

/* The reader's limit of nesting bounds the recursion. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void write_value(struct writer *writer, const json_t *value, size_t depth)
{
    FILE *const out = writer->out;
    const char *const text = is_container(value) ? shared_text(writer, value) : NULL;
    if (text) {
        fputs_unlocked(text, out);
    } else if (!is_container(value)) {
        write_scalar(out, value);
    } else if (is_flat(value)) {
        write_flat(out, value);
    } else {
        putc_unlocked(json_is_object(value) ? '{' : '[', out);
        for (struct cursor at = start_of(value); value_at(at) && !ferror_unlocked(out);
             at = after(at)) {
            if (at.index > 0)
                putc_unlocked(',', out);
            start_line(out, depth + 1);
            write_key(out, at);
            write_value(writer, value_at(at), depth + 1);
        }
        start_line(out, depth);
        putc_unlocked(json_is_object(value) ? '}' : ']', out);
    }
}

void write_json(FILE *out, const json_t *value)
{
    struct writer writer = {.out = out};
    write_value(&writer, value, 0);
    putc_unlocked('\n', out);
    identity_map_free(&writer.texts, free);
}
