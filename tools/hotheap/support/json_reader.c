#include "support/json_reader.h"

#include "support/memory.h"
#include "support/numbering.h"
#include "support/progress.h"

#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_parse.h>

enum {
    DEPTH_LIMIT = 64,
    VALUE_LIMIT = 20 * 1000 * 1000, /* at up to 300 bytes each */
    VALUES_PER_PROGRESS = 4096,
    LONGEST_SHARED_FRAME = 4096,
};

struct container {
    json_t *value;
    bool holds_frames;
    struct slice frame_text; /* of a frame: from its opening brace to the first closing one */
};

struct reader {
    struct slice text;
    yajl_handle parser;
    json_t *root;
    struct container open[DEPTH_LIMIT];
    size_t depth;
    size_t value_count;
    char *key; /* of the next value */
    size_t key_length;
    size_t key_capacity;
    struct numbering *frame_texts;
    json_t **known_frames; /* by those numbers; NULL until one has been read */
    bool is_in_known_frame;
    const char *refusal; /* why a callback has stopped the parser */
};

static bool refuse(struct reader *reader, const char *cause)
{
    reader->refusal = cause;
    return false;
}

static bool add_member(struct reader *reader, json_t *object, json_t *value)
{
    const size_t size = json_object_size(object);
    if (json_object_setn_new(object, reader->key, reader->key_length, value) != 0)
        return refuse(reader, "a key is not UTF-8: save the file as UTF-8");
    return json_object_size(object) > size || refuse(reader, "duplicate key");
}

/* Takes over the value. */
static bool add(struct reader *reader, json_t *value)
{
    if (++reader->value_count % VALUES_PER_PROGRESS == 1)
        progress_show("reading", yajl_get_bytes_consumed(reader->parser), reader->text.length);
    if (reader->value_count > VALUE_LIMIT) {
        json_decref(value);
        return refuse(reader, "too many values: the limit is 20 million");
    }
    if (reader->depth == 0) {
        reader->root = value;
        return true;
    }
    json_t *const parent = reader->open[reader->depth - 1].value;
    return json_is_object(parent) ? add_member(reader, parent, value)
                                  : json_array_append_new(parent, value) == 0;
}

static bool enter(struct reader *reader, struct container container)
{
    if (!add(reader, container.value))
        return false;
    if (reader->depth == DEPTH_LIMIT)
        return refuse(reader, "nested too deeply: the limit is a depth of 64");
    reader->open[reader->depth++] = container;
    return true;
}

static int on_null(void *context)
{
    struct reader *const reader = context;
    return reader->is_in_known_frame || add(reader, json_null());
}

static int on_boolean(void *context, int value)
{
    struct reader *const reader = context;
    return reader->is_in_known_frame || add(reader, json_boolean(value));
}

static int on_integer(void *context, long long value)
{
    struct reader *const reader = context;
    return reader->is_in_known_frame || add(reader, json_integer(value));
}

static int on_real(void *context, double value)
{
    struct reader *const reader = context;
    return reader->is_in_known_frame || add(reader, json_real(value));
}

static int on_string(void *context, const unsigned char *bytes, size_t length)
{
    struct reader *const reader = context;
    if (reader->is_in_known_frame)
        return true;
    if (memchr(bytes, '\0', length))
        return refuse(reader, "a string holds \\u0000");
    json_t *const string = json_stringn((const char *)bytes, length);
    return string ? add(reader, string)
                  : refuse(reader, "a string is not UTF-8: save the file as UTF-8");
}

static int on_key(void *context, const unsigned char *bytes, size_t length)
{
    struct reader *const reader = context;
    if (reader->is_in_known_frame)
        return true;
    if (length >= reader->key_capacity) {
        reader->key_capacity = 2 * length + 1;
        reader->key = allocated(realloc(reader->key, reader->key_capacity));
    }
    memcpy(reader->key, bytes, length);
    reader->key_length = length;
    return !memchr(bytes, '\0', length) || refuse(reader, "a key holds \\u0000");
}

static const char *position(const struct reader *reader)
{
    return reader->text.start + yajl_get_bytes_consumed(reader->parser);
}

static struct slice up_to_closing_brace(const struct reader *reader)
{
    const char *const start = position(reader) - 1;
    const size_t rest = (size_t)(reader->text.start + reader->text.length - start);
    const char *const end = memchr(start, '}', min_size(rest, LONGEST_SHARED_FRAME));
    return (struct slice){start, end ? (size_t)(end + 1 - start) : 0};
}

static json_t **known_frame(struct reader *reader, struct slice text)
{
    const size_t count = numbering_count(reader->frame_texts);
    const size_t number = number_of(reader->frame_texts, text.start, text.length);
    if (number == count) {
        reader->known_frames = with_room(reader->known_frames, count, sizeof(json_t *));
        reader->known_frames[number] = NULL;
    }
    return &reader->known_frames[number];
}

static int on_object(void *context)
{
    struct reader *const reader = context;
    if (reader->depth == 0 || !reader->open[reader->depth - 1].holds_frames)
        return enter(reader, (struct container){.value = json_object()});
    const struct slice text = up_to_closing_brace(reader);
    json_t *const known = *known_frame(reader, text);
    reader->is_in_known_frame = known != NULL;
    return known ? add(reader, json_incref(known))
                 : enter(reader, (struct container){.value = json_object(), .frame_text = text});
}

/* A frame becomes known only if the first closing brace ends it, so no object nests in one. */
static int on_object_end(void *context)
{
    struct reader *const reader = context;
    if (reader->is_in_known_frame) {
        reader->is_in_known_frame = false;
        return true;
    }
    const struct container *const object = &reader->open[--reader->depth];
    const struct slice text = object->frame_text;
    if (text.length > 0 && text.start + text.length == position(reader))
        *known_frame(reader, text) = object->value;
    return true;
}

static int on_list(void *context)
{
    static const char frames[] = "frames";
    struct reader *const reader = context;
    if (reader->is_in_known_frame)
        return true;
    const bool holds_frames =
        reader->key_length == strlen(frames) && memcmp(reader->key, frames, strlen(frames)) == 0;
    return enter(reader, (struct container){.value = json_array(), .holds_frames = holds_frames});
}

static int on_list_end(void *context)
{
    struct reader *const reader = context;
    reader->depth -= !reader->is_in_known_frame;
    return true;
}

/* "line 3, column 7". A line ends in LF, CR or both. */
static char *place_in(struct slice text, size_t offset)
{
    size_t line = 1;
    size_t line_start = 0;
    for (size_t i = 0; i < min_size(offset, text.length); i++) {
        if (text.start[i] != '\n' && text.start[i] != '\r')
            continue;
        line += text.start[i] == '\r' || i == 0 || text.start[i - 1] != '\r';
        line_start = i + 1;
    }
    return formatted("line %zu, column %zu", line, max_size(offset - line_start, 1));
}

static char *syntax_problem(const struct reader *reader)
{
    char *const place = place_in(reader->text, yajl_get_bytes_consumed(reader->parser));
    unsigned char *const error = allocated(yajl_get_error(reader->parser, false, NULL, 0));
    /* yajl writes "lexical error: CAUSE.\n". */
    const char *const colon = strchr((char *)error, ':');
    const char *const cause = reader->refusal ? reader->refusal : colon ? colon + 2 : "an error";
    char *const problem =
        formatted("bad JSON on %s: %.*s", place, (int)strcspn(cause, ".\n"), cause);
    yajl_free_error(reader->parser, error);
    free(place);
    return problem;
}

static char *parse(struct reader *reader)
{
    const struct slice text = reader->text;
    if (yajl_parse(reader->parser, (const unsigned char *)text.start, text.length) !=
        yajl_status_ok)
        return syntax_problem(reader);
    if (yajl_complete_parse(reader->parser) == yajl_status_ok)
        return NULL;
    char *const place = place_in(text, text.length);
    char *const problem = formatted("truncated: the JSON breaks off on %s", place);
    free(place);
    return problem;
}

char *json_read(struct slice text, json_t **value)
{
    static const yajl_callbacks callbacks = {
        .yajl_null = on_null,
        .yajl_boolean = on_boolean,
        .yajl_integer = on_integer,
        .yajl_double = on_real,
        .yajl_string = on_string,
        .yajl_map_key = on_key,
        .yajl_start_map = on_object,
        .yajl_end_map = on_object_end,
        .yajl_start_array = on_list,
        .yajl_end_array = on_list_end,
    };
    struct reader reader = {.text = text, .frame_texts = numbering_new()};
    reader.parser = allocated(yajl_alloc(&callbacks, NULL, &reader));
    yajl_config(reader.parser, yajl_dont_validate_strings, true); /* jansson is stricter */
    char *const problem = parse(&reader);
    yajl_free(reader.parser);
    numbering_free(reader.frame_texts);
    free(reader.known_frames);
    free(reader.key);
    if (problem)
        json_decref(reader.root);
    *value = problem ? NULL : reader.root;
    return problem;
}
