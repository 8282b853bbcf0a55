/* A part that has null for a key, or lacks it, is left out. The result is null only if all are. */
#include "merge/merge_figures.h"

#include "document/report.h"
#include "document/sorting.h"
#include "merge/merge_rules.h"
#include "support/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const struct key *member_named(const struct key *members, const char *name)
{
    for (; members && members->name; members++)
        if (members->name[0] == name[0] && strcmp(members->name, name) == 0)
            return members;
    return NULL;
}

/* Sums stop at the most that a report may hold. */
static json_t *sum_of(const json_t *values, enum key_type type)
{
    json_int_t whole = 0;
    double real = 0;
    for (size_t i = 0; i < json_array_size(values); i++) {
        real += json_number_value(json_array_get(values, i));
        if (__builtin_add_overflow(whole, json_integer_value(json_array_get(values, i)), &whole))
            whole = INT64_MAX;
    }
    const double most = type_rules[type].maximum;
    return type == KEY_COUNT ? json_integer(whole) : json_real(real < most ? real : most);
}

static json_t *extreme_of(const json_t *values, double sign)
{
    json_t *extreme = json_array_get(values, 0);
    for (size_t i = 1; i < json_array_size(values); i++)
        if (sign * json_number_value(json_array_get(values, i)) > sign * json_number_value(extreme))
            extreme = json_array_get(values, i);
    return json_incref(extreme);
}

static json_t *agreed(const json_t *values)
{
    for (size_t i = 1; i < json_array_size(values); i++)
        if (!json_equal(json_array_get(values, i), json_array_get(values, 0)))
            return json_null();
    return json_incref(json_array_get(values, 0));
}

static json_t *all_true(const json_t *values)
{
    for (size_t i = 0; i < json_array_size(values); i++)
        if (!json_is_true(json_array_get(values, i)))
            return json_false();
    return json_true();
}

/* Where nothing has weight, all count alike. */
static json_t *mean_of(const json_t *values, const json_t *owners, const char *weight_key)
{
    double sum = 0, weighted_sum = 0, weights = 0;
    for (size_t i = 0; i < json_array_size(values); i++) {
        const double weight = weight_key ? number_at(json_array_get(owners, i), weight_key) : 0;
        sum += json_number_value(json_array_get(values, i));
        weighted_sum += weight * json_number_value(json_array_get(values, i));
        weights += weight;
    }
    return json_real(weights > 0 ? weighted_sum / weights : sum / (double)json_array_size(values));
}

static json_t *heaviest_of(const json_t *values, const json_t *owners, const char *weight_key)
{
    size_t heaviest = 0;
    for (size_t i = 1; i < json_array_size(values); i++)
        if (number_at(json_array_get(owners, i), weight_key) >
            number_at(json_array_get(owners, heaviest), weight_key))
            heaviest = i;
    return json_incref(json_array_get(values, heaviest));
}

static json_t *series_sum(const json_t *lists)
{
    json_t *const sums = json_array();
    json_t *const values = json_array();
    for (size_t index = 0; index < json_array_size(json_array_get(lists, 0)); index++) {
        for (size_t i = 0; i < json_array_size(lists); i++)
            if (json_is_number(json_array_get(json_array_get(lists, i), index)))
                json_array_append(values, json_array_get(json_array_get(lists, i), index));
        json_array_append_new(sums,
                              json_array_size(values) ? sum_of(values, KEY_COUNT) : json_null());
        json_array_clear(values);
    }
    json_decref(values);
    return sums;
}

size_t number_of_stack(struct numbering *numbering, const json_t *frames)
{
    const size_t depth = json_array_size(frames);
    const json_t **const key = allocated(calloc(depth + 1, sizeof(json_t *)));
    for (size_t i = 0; i < depth; i++)
        key[i] = json_array_get(frames, i);
    const size_t number = number_of(numbering, key, depth * sizeof(json_t *));
    free(key);
    return number;
}

static size_t number_of_entry(struct numbering *numbering, const json_t *entry,
                              const char *const identity[2])
{
    if (!identity[0])
        return number_of_stack(numbering, json_object_get(entry, "frames"));
    const char *const second = identity[identity[1] ? 1 : 0];
    const char *const first_text = string_at(entry, identity[0], "");
    char *const key =
        formatted("%a %a %zu %s%s", number_at(entry, identity[0]), number_at(entry, second),
                  strlen(first_text), first_text, string_at(entry, second, ""));
    const size_t number = number_of_string(numbering, key);
    free(key);
    return number;
}

/* The schema bounds the recursion, whatever the input. */
/* NOLINTBEGIN(misc-no-recursion) */
static json_t *combine_objects(const json_t *objects, const struct key *members);

static json_t *combine_entries(const json_t *lists, const struct key *key, struct merge_rule rule)
{
    struct numbering *const numbering = numbering_new();
    json_t *const groups = json_array();
    for (size_t i = 0; i < json_array_size(lists); i++) {
        const json_t *const list = json_array_get(lists, i);
        for (size_t k = 0; k < json_array_size(list); k++) {
            const size_t number =
                number_of_entry(numbering, json_array_get(list, k), rule.identity);
            if (number == json_array_size(groups))
                json_array_append_new(groups, json_array());
            json_array_append(json_array_get(groups, number), json_array_get(list, k));
        }
    }
    numbering_free(numbering);
    for (size_t i = 0; i < json_array_size(groups); i++)
        json_array_set_new(groups, i, combine_objects(json_array_get(groups, i), key->members));
    if (!rule.is_sorted)
        return groups;
    json_t *const sorted = sorted_by(groups, rule.identity[0], SMALLEST_FIRST);
    json_decref(groups);
    return sorted;
}

/* `owners` are the objects that the values are in. */
static json_t *combine_values(const json_t *values, const json_t *owners, const struct key *key,
                              struct merge_rule rule)
{
    if (json_array_size(values) <= 1)
        return json_array_size(values) ? json_incref(json_array_get(values, 0)) : json_null();
    switch (rule.method) {
    case MERGE_SUM:
        return sum_of(values, key->type);
    case MERGE_MOST:
        return extreme_of(values, 1);
    case MERGE_LEAST:
        return extreme_of(values, -1);
    case MERGE_MEAN:
        return mean_of(values, owners, rule.weight);
    case MERGE_HEAVIEST:
        return heaviest_of(values, owners, rule.weight);
    case MERGE_ALL:
        return all_true(values);
    case MERGE_SAME:
        return agreed(values);
    case MERGE_MEMBERS:
        return combine_objects(values, key->members);
    case MERGE_SERIES:
        return series_sum(values);
    case MERGE_ENTRIES:
        return combine_entries(values, key, rule);
    }
    return json_null();
}

static json_t *combine_member(const json_t *objects, const char *name, const struct key *key)
{
    const struct merge_rule rule = merge_rule_for(key);
    json_t *const values = json_array();
    json_t *const owners = json_array();
    for (size_t i = 0; i < json_array_size(objects); i++) {
        json_t *const value = json_object_get(json_array_get(objects, i), name);
        /* Where parts must agree, null may stand for the disagreement of an earlier merge. */
        if (value && (!json_is_null(value) || rule.method == MERGE_SAME)) {
            json_array_append(values, value);
            json_array_append(owners, json_array_get(objects, i));
        }
    }
    json_t *const result = combine_values(values, owners, key, rule);
    json_decref(values);
    json_decref(owners);
    return result;
}

static json_t *combine_objects(const json_t *objects, const struct key *members)
{
    if (json_array_size(objects) == 1)
        return json_incref(json_array_get(objects, 0));
    json_t *const result = json_object();
    for (size_t i = 0; i < json_array_size(objects); i++) {
        json_t *const object = json_array_get(objects, i);
        for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
            const char *const name = json_object_iter_key(at);
            if (!json_object_get(result, name))
                json_object_set_new(result, name,
                                    combine_member(objects, name, member_named(members, name)));
        }
    }
    return result;
}
/* NOLINTEND(misc-no-recursion) */

json_t *combine_reports(const json_t *reports)
{
    return combine_objects(reports, report_key.members);
}
