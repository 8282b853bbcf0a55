#include "page/script_json.h"

#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

/* A large report has millions of these, and printf would take most of the time. */
void write_integer(struct script_json json, json_int_t integer)
{
    if (integer < 0) {
        fprintf(json.out, "%lld", integer);
        return;
    }
    char digits[sizeof "9223372036854775807"];
    size_t count = 0;
    do {
        digits[count++] = (char)('0' + integer % 10);
        integer /= 10;
    } while (integer > 0);
    while (count > 0)
        putc_unlocked(digits[--count], json.out);
}

void write_string(struct script_json json, const char *string)
{
    char *const shown = printable(string);
    putc_unlocked('"', json.out);
    for (const char *next = shown; *next; next++) {
        if (*next == '<' || *next == '"' || *next == '\\')
            fprintf(json.out, "\\u%04x", *next);
        else
            putc_unlocked(*next, json.out);
    }
    putc_unlocked('"', json.out);
    free(shown);
}

/* The limit on a report's nesting bounds the recursion. */
/* NOLINTBEGIN(misc-no-recursion) */
static void write_list(struct script_json json, const json_t *list, bool of_frames)
{
    putc_unlocked('[', json.out);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *const element = json_array_get(list, i);
        write_separator(json, i);
        if (of_frames)
            write_integer(json, (json_int_t)place_of(json.places, element)->number);
        else
            write_value(json, element);
    }
    putc_unlocked(']', json.out);
}

static void write_object(struct script_json json, json_t *object)
{
    size_t index = 0;
    putc_unlocked('{', json.out);
    for (void *entry = json_object_iter(object); entry;
         entry = json_object_iter_next(object, entry)) {
        const char *const key = json_object_iter_key(entry);
        const json_t *const value = json_object_iter_value(entry);
        write_separator(json, index++);
        write_string(json, key);
        putc_unlocked(':', json.out);
        if (json_is_array(value))
            write_list(json, value, strcmp(key, "frames") == 0);
        else
            write_value(json, value);
    }
    putc_unlocked('}', json.out);
}

void write_value(struct script_json json, const json_t *value)
{
    if (json_is_integer(value))
        write_integer(json, json_integer_value(value));
    else if (json_is_real(value))
        fprintf(json.out, "%.12g", json_real_value(value));
    else if (json_is_string(value))
        write_string(json, json_string_value(value));
    else if (json_is_array(value))
        write_list(json, value, false);
    else if (json_is_object(value))
        write_object(json, (json_t *)value);
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "true" : "false", json.out);
    else
        fputs("null", json.out);
}
/* NOLINTEND(misc-no-recursion) */

void write_tuple(struct script_json json, const json_t *object, const char *const *keys)
{
    size_t written = 0;
    putc_unlocked('[', json.out);
    for (size_t i = 0; keys[i]; i++) {
        const json_t *const value = json_object_get(object, keys[i]);
        for (; value && !json_is_null(value) && written <= i; written++) {
            write_separator(json, written);
            write_value(json, written == i ? value : NULL);
        }
    }
    putc_unlocked(']', json.out);
}
