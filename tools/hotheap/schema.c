#include "schema.h"

#include "memory.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    SCHEMA_VERSION = 1
};

enum type {
    COUNT,
    SECONDS,
    FRACTION,
    STRING,
    BOOLEAN,
    MODULE_INDEX,
    OBJECT,
};

static const char *const type_names[] = {
    [COUNT] = "a whole number, 0 or more",
    [SECONDS] = "a number, 0 or more",
    [FRACTION] = "a number from 0 to 1",
    [STRING] = "a string",
    [BOOLEAN] = "true or false",
    [MODULE_INDEX] = "an index of modules",
    [OBJECT] = "an object",
};

struct field {
    const char *key;
    const struct field *members; /* of an object; the last has no key */
    enum type type;
    bool is_list;
    bool required;
};

#define FIELD(name, ...)                 \
    {                                    \
        .key = name, .type = __VA_ARGS__ \
    }
#define TEMPERATURES \
    FIELD("live_bytes", COUNT), FIELD("hot_bytes", COUNT), FIELD("cold_bytes", COUNT)

static const struct field process[] = {
    FIELD("pid", COUNT),
    FIELD("program", STRING),
    FIELD("command", STRING, .is_list = true),
    FIELD("started_at", SECONDS),
    FIELD("elapsed_seconds", SECONDS),
    FIELD("reason", STRING),
    {0},
};
static const struct field totals[] = {FIELD("resident_bytes", COUNT), TEMPERATURES, {0}};
static const struct field peak[] = {
    FIELD("resident_bytes", COUNT),
    TEMPERATURES,
    FIELD("elapsed_seconds", SECONDS),
    {0},
};
static const struct field sensor[] = {FIELD("name", STRING), FIELD("windows", COUNT), {0}};
static const struct field note[] = {FIELD("code", STRING), FIELD("message", STRING), {0}};
static const struct field module[] = {
    FIELD("path", STRING),
    FIELD("path_hex", STRING),
    FIELD("build_id", STRING),
    {0},
};
static const struct field frame[] = {
    FIELD("module", MODULE_INDEX),
    FIELD("offset", COUNT),
    FIELD("function", STRING),
    FIELD("file", STRING),
    FIELD("line", COUNT),
    FIELD("inlined", BOOLEAN),
    {0},
};
static const struct field touching_code[] = {
    FIELD("frames", OBJECT, .members = frame, .is_list = true, .required = true),
    {0},
};
static const struct field touching_thread[] = {FIELD("id", COUNT), {0}};
static const struct field touches[] = {
    FIELD("reads", COUNT),
    FIELD("writes", COUNT),
    FIELD("code", OBJECT, .members = touching_code, .is_list = true),
    FIELD("threads", OBJECT, .members = touching_thread, .is_list = true),
    {0},
};
static const struct field site_peak[] = {TEMPERATURES, {0}};
#define LEAK_FIGURES                                                                             \
    FIELD("reachable_bytes", COUNT), FIELD("leaked_bytes", COUNT), FIELD("direct_bytes", COUNT), \
        FIELD("direct_blocks", COUNT), FIELD("indirect_bytes", COUNT),                           \
        FIELD("indirect_blocks", COUNT), FIELD("reclaimed_bytes", COUNT)
static const struct field gc[] = {
    FIELD("mode", STRING),
    FIELD("exact", BOOLEAN),
    FIELD("collections", COUNT),
    FIELD("final", BOOLEAN),
    FIELD("age_seconds", SECONDS),
    LEAK_FIGURES,
    FIELD("longest_pause_seconds", SECONDS),
    {0},
};
static const struct field leak_link[] = {
    FIELD("id", COUNT),
    FIELD("bytes", COUNT),
    FIELD("blocks", COUNT),
    {0},
};
static const struct field site_leaks[] = {
    FIELD("id", COUNT),
    LEAK_FIGURES,
    FIELD("lost_through", OBJECT, .members = leak_link, .is_list = true),
    FIELD("growing_cold_bytes", COUNT),
    {0},
};
static const struct field site[] = {
    FIELD("frames", OBJECT, .members = frame, .is_list = true, .required = true),
    TEMPERATURES,
    FIELD("allocated_bytes", COUNT),
    FIELD("leaked_bytes", COUNT),
    FIELD("leaks", OBJECT, .members = site_leaks),
    FIELD("at_peak", OBJECT, .members = site_peak),
    FIELD("idle_seconds", SECONDS),
    FIELD("page_utilisation", FRACTION),
    FIELD("touches", OBJECT, .members = touches),
    {0},
};
static const struct field page_out[] = {
    FIELD("paged_out_bytes", COUNT),
    FIELD("returned_bytes", COUNT),
    FIELD("in_swap_bytes", COUNT),
    FIELD("evictable_bytes", COUNT),
    FIELD("idle_threshold_seconds", SECONDS),
    {0},
};
static const struct field moved[] = {
    FIELD("by_mutators", COUNT),   FIELD("as_transient", COUNT), FIELD("by_collector", COUNT),
    FIELD("to_cold_pages", COUNT), FIELD("by_sliding", COUNT),   {0},
};
static const struct field bucket[] = {FIELD("up_to_seconds", SECONDS), FIELD("count", COUNT), {0}};
static const struct field pauses[] = {
    FIELD("count", COUNT),
    FIELD("postponed", COUNT),
    FIELD("total_seconds", SECONDS),
    FIELD("p99_seconds", SECONDS),
    FIELD("max_seconds", SECONDS),
    FIELD("histogram", OBJECT, .members = bucket, .is_list = true),
    {0},
};
static const struct field managed_type[] = {
    FIELD("name", STRING),
    TEMPERATURES,
    FIELD("pinned_bytes", COUNT),
    {0},
};
static const struct field conservative_site[] = {
    FIELD("frames", OBJECT, .members = frame, .is_list = true, .required = true),
    FIELD("live_bytes", COUNT),
    FIELD("pins_bytes", COUNT),
    {0},
};
static const struct field load_site_classes[] = {
    FIELD("source", STRING),
    FIELD("unjudged", COUNT),
    FIELD("persistent", COUNT),
    FIELD("transient", COUNT),
    {0},
};
static const struct field load_site[] = {
    FIELD("frames", OBJECT, .members = frame, .is_list = true, .required = true),
    FIELD("class", STRING),
    FIELD("loaded_bytes", COUNT),
    FIELD("samples", COUNT),
    {0},
};
static const struct field young[] = {
    FIELD("heap_bytes", COUNT),     FIELD("eden_bytes", COUNT),     FIELD("tenuring_age", COUNT),
    FIELD("collections", COUNT),    FIELD("cut_short", COUNT),      FIELD("allocated_bytes", COUNT),
    FIELD("survived_bytes", COUNT), FIELD("promoted_bytes", COUNT), {0},
};
static const struct field cold_storage[] = {
    FIELD("frozen_bytes", COUNT),
    FIELD("compressed_bytes", COUNT),
    FIELD("ever_frozen_bytes", COUNT),
    FIELD("reheated_bytes", COUNT),
    FIELD("reheated_share", FRACTION),
    FIELD("remembered_slots", COUNT),
    FIELD("cycles", COUNT),
    FIELD("idle_threshold_seconds", SECONDS),
    {0},
};
static const struct field managed[] = {
    FIELD("heap_bytes", COUNT),
    FIELD("max_heap_bytes", COUNT),
    FIELD("allocated_bytes", COUNT),
    TEMPERATURES,
    FIELD("pinned_bytes", COUNT),
    FIELD("page_utilisation", FRACTION),
    FIELD("cycles", COUNT),
    FIELD("locality_cycles", COUNT),
    FIELD("compactions", COUNT),
    FIELD("young", OBJECT, .members = young),
    FIELD("cold_storage", OBJECT, .members = cold_storage),
    FIELD("moved_bytes", OBJECT, .members = moved),
    FIELD("paced_seconds", SECONDS),
    FIELD("pauses", OBJECT, .members = pauses),
    FIELD("types", OBJECT, .members = managed_type, .is_list = true),
    FIELD("conservative_sites", OBJECT, .members = conservative_site, .is_list = true),
    FIELD("load_site_classes", OBJECT, .members = load_site_classes),
    FIELD("load_sites", OBJECT, .members = load_site, .is_list = true),
    {0},
};
static const struct field top_level[] = {
    FIELD("process", OBJECT, .members = process),
    FIELD("totals", OBJECT, .members = totals),
    FIELD("at_peak", OBJECT, .members = peak),
    FIELD("sensor", OBJECT, .members = sensor),
    FIELD("gc", OBJECT, .members = gc),
    FIELD("managed", OBJECT, .members = managed),
    FIELD("page_out", OBJECT, .members = page_out),
    FIELD("notes", OBJECT, .members = note, .is_list = true),
    FIELD("modules", OBJECT, .members = module, .is_list = true),
    FIELD("sites", OBJECT, .members = site, .is_list = true, .required = true),
    {0},
};

static bool has_type(const json_t *value, enum type type, size_t module_count)
{
    switch (type) {
    case COUNT:
        return json_is_integer(value) && json_integer_value(value) >= 0;
    case SECONDS:
        return json_is_number(value) && json_number_value(value) >= 0;
    case FRACTION:
        return json_is_number(value) && json_number_value(value) >= 0 &&
               json_number_value(value) <= 1;
    case STRING:
        return json_is_string(value);
    case BOOLEAN:
        return json_is_boolean(value);
    case MODULE_INDEX:
        return json_is_integer(value) && (size_t)json_integer_value(value) < module_count;
    case OBJECT:
        return json_is_object(value);
    }
    return false;
}

/* Each level puts its own step before the problem: ".sites" "[3]" ".live_bytes" " must be ...".
 * The tables above bound the recursion, whatever the input. */
/* NOLINTBEGIN(misc-no-recursion) */
static char *field_problem(const json_t *value, const struct field *field, size_t module_count);

static char *value_problem(const json_t *value, const struct field *field, size_t module_count)
{
    if (!has_type(value, field->type, module_count))
        return formatted(" must be %s", type_names[field->type]);
    for (const struct field *member = field->members; member && member->key; member++) {
        char *const inner =
            field_problem(json_object_get(value, member->key), member, module_count);
        if (inner) {
            char *const problem = formatted(".%s%s", member->key, inner);
            free(inner);
            return problem;
        }
    }
    return NULL;
}

static char *field_problem(const json_t *value, const struct field *field, size_t module_count)
{
    if (!value || json_is_null(value))
        return field->required ? copy_of(" is missing") : NULL;
    if (!field->is_list)
        return value_problem(value, field, module_count);
    if (!json_is_array(value))
        return copy_of(" must be a list");
    for (size_t i = 0; i < json_array_size(value); i++) {
        char *const inner = value_problem(json_array_get(value, i), field, module_count);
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
        return copy_of("not a hotheap report: schema_version must be a whole number, 1 or more");
    if (json_integer_value(version) > SCHEMA_VERSION)
        return formatted("schema_version %lld is newer than this hotheap reads (%d): upgrade it",
                         json_integer_value(version), SCHEMA_VERSION);

    const struct field document = {.type = OBJECT, .members = top_level};
    const size_t module_count = json_array_size(json_object_get(report, "modules"));
    char *const inner = value_problem(report, &document, module_count);
    char *const problem = inner ? formatted("not a valid report: %s", inner + strlen(".")) : NULL;
    free(inner);
    return problem;
}
