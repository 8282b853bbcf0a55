#include "document/schema.h"

#include "document/schema_keys.h"
#include "support/identity_map.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

struct checker {
    size_t module_count;
    size_t series_length;
    struct identity_map seen_frames;
};

static bool is_in_range(const json_t *number, enum key_type type)
{
    const double value = json_number_value(number);
    return value >= 0 && value <= type_rules[type].maximum;
}

static bool has_type(const struct checker *checker, const json_t *value, enum key_type type)
{
    switch (type) {
    case KEY_COUNT:
    case KEY_NODE:
        return json_is_integer(value) && is_in_range(value, type);
    case KEY_SECONDS:
    case KEY_FRACTION:
        return json_is_number(value) && is_in_range(value, type);
    case KEY_MODULE:
        return json_is_integer(value) && (size_t)json_integer_value(value) < checker->module_count;
    case KEY_STRING:
        return json_is_string(value);
    case KEY_BOOLEAN:
        return json_is_boolean(value);
    case KEY_OBJECT:
        return json_is_object(value);
    }
    return false;
}

static bool is_new_frame(struct checker *checker, const json_t *frame)
{
    void **const seen = identity_map_slot(&checker->seen_frames, frame);
    const bool is_new = !*seen;
    *seen = checker;
    return is_new;
}

/* Each level puts its own step before the problem: ".sites" "[3]" ".live_bytes" " must be ...".
 * The table of keys bounds the recursion, whatever the input. */
/* NOLINTBEGIN(misc-no-recursion) */
static char *key_problem(struct checker *checker, const json_t *value, const struct key *key);

static char *value_problem(struct checker *checker, const json_t *value, const struct key *key)
{
    if (key->members == frame_keys && !is_new_frame(checker, value))
        return NULL;
    if (!has_type(checker, value, key->type))
        return formatted(" must be %s", type_rules[key->type].description);
    for (const struct key *member = key->members; member && member->name; member++) {
        char *const inner = key_problem(checker, json_object_get(value, member->name), member);
        if (inner) {
            char *const problem = formatted(".%s%s", member->name, inner);
            free(inner);
            return problem;
        }
    }
    return NULL;
}

static char *key_problem(struct checker *checker, const json_t *value, const struct key *key)
{
    if (!value || json_is_null(value))
        return key->required ? copy_of(" is missing") : NULL;
    if (key->shape == ONE_VALUE)
        return value_problem(checker, value, key);
    if (!json_is_array(value))
        return copy_of(" must be a list");
    const size_t length = json_array_size(value);
    if (key->longest && length > key->longest)
        return formatted(" has %zu entries: the limit is %zu", length, key->longest);
    if (key->shape == SERIES && length != checker->series_length)
        return formatted(" has %zu entries, but timeline.history_seconds has %zu", length,
                         checker->series_length);
    for (size_t i = 0; i < length; i++) {
        const json_t *const entry = json_array_get(value, i);
        const bool is_gap = key->shape == SERIES && json_is_null(entry);
        char *const inner = is_gap ? NULL : value_problem(checker, entry, key);
        if (inner) {
            char *const problem = formatted("[%zu]%s", i, inner);
            free(inner);
            return problem;
        }
    }
    return NULL;
}
/* NOLINTEND(misc-no-recursion) */

char *schema_problem(const json_t *report)
{
    const json_t *const version = json_object_get(report, "schema_version");
    if (!version)
        return copy_of("not a hotheap report: it has no schema_version");
    if (json_integer_value(version) < 1)
        return copy_of("not a hotheap report: schema_version must be digits alone, 1 or more");
    if (json_integer_value(version) > SCHEMA_VERSION)
        return formatted("schema_version %lld is newer than this hotheap reads (%d): upgrade it",
                         json_integer_value(version), SCHEMA_VERSION);

    const json_t *const timeline = json_object_get(report, "timeline");
    struct checker checker = {
        .module_count = json_array_size(json_object_get(report, "modules")),
        .series_length = json_array_size(json_object_get(timeline, "history_seconds")),
    };
    char *const inner = value_problem(&checker, report, &report_key);
    char *const problem = inner ? formatted("not a valid report: %s", inner + strlen(".")) : NULL;
    free(inner);
    identity_map_free(&checker.seen_frames, NULL);
    return problem;
}
