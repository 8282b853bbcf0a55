#include "report/json_writer.h"

#include "base/quantity.h"

#include <string.h>

/* Values this near the top get a line each. */
enum {
    DEPTH_WITH_LINES = 2
};

static void flush(struct json_writer *json)
{
    json->sink.write(json->sink.context, json->buffer, json->used);
    json->used = 0;
}

/* `length` is far below the size of the buffer. */
static void put_bytes(struct json_writer *json, const void *bytes, size_t length)
{
    if (json->used + length > sizeof json->buffer)
        flush(json);
    memcpy(json->buffer + json->used, bytes, length);
    json->used += length;
}

static void put(struct json_writer *json, const char *string)
{
    put_bytes(json, string, strlen(string));
}

static void put_decimal(struct json_writer *json, uint64_t value)
{
    char digits[24];
    struct text text = text_in(digits, sizeof digits);
    text_add_decimal(&text, value);
    put(json, digits);
}

static void put_hex_byte(struct json_writer *json, unsigned char byte)
{
    char digits[3];
    struct text text = text_in(digits, sizeof digits);
    text_add_hex_bytes(&text, &byte, 1);
    put(json, digits);
}

static void start_value(struct json_writer *json, const char *key)
{
    if (json->needs_comma)
        put(json, ",");
    if (json->depth > 0 && json->depth <= DEPTH_WITH_LINES)
        put_bytes(json, "\n  ", 1 + json->depth);
    if (key) {
        put(json, "\"");
        put(json, key);
        put(json, "\":");
    }
    json->needs_comma = true;
}

void json_begin(struct json_writer *json, struct json_sink sink)
{
    json->sink = sink;
    json->used = json->depth = 0;
    json->needs_comma = false;
}

void json_end(struct json_writer *json)
{
    put(json, "\n");
    flush(json);
}

static void open_bracket(struct json_writer *json, const char *key, const char *bracket)
{
    start_value(json, key);
    put(json, bracket);
    json->depth++;
    json->needs_comma = false;
}

static void close_bracket(struct json_writer *json, const char *bracket)
{
    put(json, bracket);
    json->depth--;
    json->needs_comma = true;
}

void json_open_object(struct json_writer *json, const char *key)
{
    open_bracket(json, key, "{");
}

void json_close_object(struct json_writer *json)
{
    close_bracket(json, "}");
}

void json_open_list(struct json_writer *json, const char *key)
{
    open_bracket(json, key, "[");
}

void json_close_list(struct json_writer *json)
{
    close_bracket(json, "]");
}

void json_null(struct json_writer *json, const char *key)
{
    start_value(json, key);
    put(json, "null");
}

void json_boolean(struct json_writer *json, const char *key, bool value)
{
    start_value(json, key);
    put(json, value ? "true" : "false");
}

void json_number(struct json_writer *json, const char *key, uint64_t value)
{
    start_value(json, key);
    put_decimal(json, value);
}

void json_number_if(struct json_writer *json, const char *key, bool measured, uint64_t value)
{
    if (measured)
        json_number(json, key, value);
    else
        json_null(json, key);
}

void json_fraction(struct json_writer *json, const char *key, double value)
{
    char digits[32];
    struct text text = text_in(digits, sizeof digits);
    text_add_fraction(&text, value > 0 ? value : 0);
    start_value(json, key);
    put(json, digits);
}

void json_seconds(struct json_writer *json, const char *key, struct duration length)
{
    json_fraction(json, key, in_seconds(length));
}

void json_seconds_if(struct json_writer *json, const char *key, bool measured,
                     struct duration length)
{
    if (measured)
        json_seconds(json, key, length);
    else
        json_null(json, key);
}

/* The length of the well-formed sequence at `bytes`, by table 3-7 of the Unicode standard; or 0. */
static size_t utf8_length(const unsigned char *bytes)
{
    const unsigned lead = bytes[0];
    if (lead < 0x80)
        return 1;
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    const unsigned lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    const unsigned highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < lowest || bytes[1] > highest)
        return 0;
    const size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

bool json_string(struct json_writer *json, const char *key, const char *string)
{
    if (!string) {
        json_null(json, key);
        return true;
    }
    bool is_utf8 = true;
    start_value(json, key);
    put(json, "\"");
    for (const unsigned char *bytes = (const unsigned char *)string; *bytes;) {
        const size_t length = utf8_length(bytes);
        if (length == 0) {
            put(json, "\\ufffd");
            is_utf8 = false;
        } else if (*bytes < ' ' || *bytes == '"' || *bytes == '\\' || *bytes == 0x7f) {
            put(json, "\\u00");
            put_hex_byte(json, *bytes);
        } else {
            put_bytes(json, bytes, length);
        }
        bytes += max_size(length, 1);
    }
    put(json, "\"");
    return is_utf8;
}

void json_hex(struct json_writer *json, const char *key, const void *bytes, size_t count)
{
    start_value(json, key);
    put(json, "\"");
    for (size_t i = 0; i < count; i++)
        put_hex_byte(json, ((const unsigned char *)bytes)[i]);
    put(json, "\"");
}
