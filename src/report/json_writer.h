/* Streams JSON through a fixed buffer. It does not allocate.
 *
 * Every value takes a `key`, which is NULL for the top value and within a list. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

struct json_sink {
    void (*write)(void *context, const char *bytes, size_t count);
    void *context;
};

struct json_writer {
    struct json_sink sink;
    size_t used;
    size_t depth;
    bool needs_comma;
    char buffer[32 * KIB];
};

void json_begin(struct json_writer *json, struct json_sink sink);
void json_end(struct json_writer *json);

void json_open_object(struct json_writer *json, const char *key);
void json_close_object(struct json_writer *json);
void json_open_list(struct json_writer *json, const char *key);
void json_close_list(struct json_writer *json);

void json_null(struct json_writer *json, const char *key);
void json_boolean(struct json_writer *json, const char *key, bool value);
void json_number(struct json_writer *json, const char *key, uint64_t value);
void json_number_if(struct json_writer *json, const char *key, bool measured, uint64_t value);
void json_seconds(struct json_writer *json, const char *key, struct duration length);
void json_seconds_if(struct json_writer *json, const char *key, bool measured,
                     struct duration length);
void json_fraction(struct json_writer *json, const char *key, double value);

/* NULL becomes null. Bytes that are not UTF-8 become U+FFFD; returns whether there were none. */
bool json_string(struct json_writer *json, const char *key, const char *string);
void json_hex(struct json_writer *json, const char *key, const void *bytes, size_t count);
