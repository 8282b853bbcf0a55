/* Every key of a report and its type: the one table behind the check and the JSON Schema. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    SCHEMA_VERSION = 1
};

enum key_type {
    KEY_COUNT,
    KEY_SECONDS,
    KEY_FRACTION,
    KEY_NODE,
    KEY_MODULE, /* an index of `modules` */
    KEY_STRING,
    KEY_BOOLEAN,
    KEY_OBJECT,
};

struct type_rule {
    const char *json_type;   /* as JSON Schema calls it */
    const char *description; /* completes "must be" */
    double maximum;          /* of a number; none is negative */
};

extern const struct type_rule type_rules[];

enum key_shape {
    ONE_VALUE,
    LIST_OF_VALUES,
    SERIES, /* a value or null for each of `timeline.history_seconds` */
};

struct key {
    const char *name;
    const struct key *members; /* of an object; the last has no name */
    size_t longest;            /* of a list; 0 for no limit */
    enum key_type type;
    enum key_shape shape;
    bool required;
};

/* The document itself. */
extern const struct key report_key;

/* The members of a frame, in every list of them. */
extern const struct key frame_keys[];
