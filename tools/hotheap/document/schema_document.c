/* The table of keys as a JSON Schema, for other people's tools. */
#include "document/schema.h"

#include "document/schema_keys.h"

#include <stdint.h>

static json_t *of_type(const char *type, bool may_be_null)
{
    return may_be_null ? json_pack("{s[ss]}", "type", type, "null")
                       : json_pack("{ss}", "type", type);
}

static json_t *whole(double maximum)
{
    return json_integer(maximum < (double)INT64_MAX ? (json_int_t)maximum : INT64_MAX);
}

/* NOLINTBEGIN(misc-no-recursion): the table bounds it */
static json_t *key_schema(const struct key *key);

static void add_members(json_t *schema, const struct key *members)
{
    json_t *const properties = json_object();
    json_t *const required = json_array();
    for (const struct key *member = members; member->name; member++) {
        json_object_set_new(properties, member->name, key_schema(member));
        if (member->required)
            json_array_append_new(required, json_string(member->name));
    }
    if (json_array_size(required) > 0)
        json_object_set(schema, "required", required);
    json_decref(required);
    json_object_set_new(schema, "properties", properties);
}

static json_t *value_schema(const struct key *key, bool may_be_null)
{
    const struct type_rule *const rule = &type_rules[key->type];
    json_t *const schema = of_type(rule->json_type, may_be_null);
    if (rule->maximum > 0)
        json_object_update_new(schema,
                               json_pack("{si so}", "minimum", 0, "maximum", whole(rule->maximum)));
    if (key->members)
        add_members(schema, key->members);
    return schema;
}

static json_t *key_schema(const struct key *key)
{
    if (key->shape == ONE_VALUE)
        return value_schema(key, !key->required);
    json_t *const schema = of_type("array", !key->required);
    json_object_set_new(schema, "items", value_schema(key, key->shape == SERIES));
    if (key->longest)
        json_object_set_new(schema, "maxItems", json_integer((json_int_t)key->longest));
    return schema;
}
/* NOLINTEND(misc-no-recursion) */

json_t *schema_document(void)
{
    json_t *const document =
        json_pack("{ss ss}", "$schema", "https://json-schema.org/draft/2020-12/schema", "title",
                  "hotheap report");
    json_object_update_new(document, key_schema(&report_key));
    json_object_set_new(json_object_get(document, "properties"), "schema_version",
                        json_pack("{ss si}", "type", "integer", "const", SCHEMA_VERSION));
    return document;
}
