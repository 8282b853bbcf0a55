/* Changes one value of a report, since most changes of its bytes would end in the JSON parser. */
#include "fuzz.h"

#include <jansson.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);

static unsigned state;

static size_t below(size_t limit)
{
    return (size_t)rand_r(&state) % limit;
}

static json_t *changed_string(const char *string)
{
    static const char *const odd[] = {"",        "\033[2J\n", "</script><!--",  "a;b 1", "operator",
                                      "f<(int>", "[abi:",     "\u2028\xc2\x9b", "%s%n",  "off"};
    char bytes[512];
    snprintf(bytes, sizeof bytes, "%s", string);
    const size_t length = LLVMFuzzerMutate((uint8_t *)bytes, strlen(bytes), sizeof bytes);
    json_t *const mutated = below(3) ? json_stringn(bytes, length) : NULL;
    return mutated ? mutated : json_string(odd[below(COUNT_OF(odd))]);
}

static json_t *changed_list(json_t *list)
{
    json_t *const copy = json_copy(list);
    const size_t size = json_array_size(list);
    if (size == 0 || below(4) == 0)
        json_array_clear(copy);
    else if (below(2))
        json_array_remove(copy, below(size));
    else
        json_array_insert(copy, below(size), json_array_get(list, below(size)));
    return copy;
}

static json_t *changed(json_t *value)
{
    static const json_int_t counts[] = {0, 1, 2, 1023, INT32_MAX, 1LL << 32, 1LL << 53, INT64_MAX};
    static const double reals[] = {0, 1e-300, 1e-9, 0.5, 1, 86400, 1e12};
    if (below(5) == 0)
        return json_null();
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        return json_object();
    case JSON_ARRAY:
        return changed_list(value);
    case JSON_STRING:
        return changed_string(json_string_value(value));
    case JSON_REAL:
        return json_real(reals[below(COUNT_OF(reals))]);
    case JSON_TRUE:
    case JSON_FALSE:
        return json_boolean(json_is_false(value));
    default:
        return json_integer(counts[below(COUNT_OF(counts))]);
    }
}

static void *any_member(json_t *object)
{
    void *member = json_object_iter(object);
    for (size_t steps = below(json_object_size(object)); steps > 0; steps--)
        member = json_object_iter_next(object, member);
    return member;
}

static size_t size_of(const json_t *value)
{
    return json_object_size(value) + json_array_size(value);
}

static void change_one_value(json_t *parent)
{
    while (size_of(parent) > 0) {
        void *const member = json_is_object(parent) ? any_member(parent) : NULL;
        const size_t index = below(size_of(parent));
        json_t *const child =
            member ? json_object_iter_value(member) : json_array_get(parent, index);
        if (size_of(child) > 0 && below(6) > 0) {
            parent = child;
            continue;
        }
        if (member)
            json_object_iter_set_new(parent, member, changed(child));
        else
            json_array_set_new(parent, index, changed(child));
        return;
    }
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    state = seed;
    json_t *const report = below(4) ? json_loadb((const char *)data, size, 0, NULL) : NULL;
    if (!report)
        return LLVMFuzzerMutate(data, size, capacity);
    for (size_t changes = 1 + below(8); changes > 0; changes--)
        change_one_value(below(3) ? report : json_object_get(report, "sites"));
    size = json_dumpb(report, (char *)data, capacity, JSON_COMPACT);
    json_decref(report);
    return min_size(size, capacity);
}
