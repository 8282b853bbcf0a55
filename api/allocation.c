/* Types, and new objects. */
#include "api.h"

#include "base/refuse.h"
#include "managed/allocate.h"

const hh_type *hh_type_define(const char *name, size_t size, size_t alignment,
                              const hh_field *fields, size_t field_count)
{
    return (const hh_type *)type_define(name, size, alignment, fields, field_count);
}

const hh_type *hh_type_with_tail(const hh_type *head, size_t offset, const hh_type *element)
{
    return (const hh_type *)type_with_tail(type_behind(head), offset, type_behind(element));
}

const hh_type *hh_type_ref(void)
{
    return &refs_type.inline_part;
}

void *hh_new_slowly_(const hh_type *type)
{
    return type ? allocate_object(type_behind(type), type_behind(type)->least_payload)
                : refuse(EINVAL);
}

ALWAYS_INLINE void *allocate(const struct type *type, size_t payload)
{
    const size_t size = size_for_payload(payload);
    uintptr_t object;
    if (likely(payload < LARGEST_SMALL_OBJECT - HEADER_SIZE) &&
        likely(hh_try_bump_(size, make_header(type->index, size), &object)))
        return (void *)object;
    return allocate_object(type, payload);
}

ALWAYS_INLINE void *allocate_elements(const struct type *type, size_t count)
{
    size_t payload;
    if (__builtin_mul_overflow(count, type->element.size, &payload) ||
        __builtin_add_overflow(payload, type->head.size, &payload))
        return refuse(ENOMEM);
    return allocate(type, type->has_tail ? max_size(payload, type->least_payload) : payload);
}

void *hh_new_array(const hh_type *type, size_t count)
{
    return type ? allocate_elements(type_behind(type), count) : refuse(EINVAL);
}

hh_ref *hh_new_refs(size_t count)
{
    return allocate_elements(&refs_type, count);
}

void *hh_new_data(size_t bytes)
{
    return allocate(&data_type, bytes);
}

void *hh_new_conservative(size_t bytes)
{
    return allocate_object(conservative_type_for((uintptr_t)__builtin_return_address(0)), bytes);
}

uint32_t hh_identity_hash(void *object)
{
    static _Atomic uint64_t issued;
    if (!object_or_null(object))
        return 0;
    _Atomic uint64_t *const word = header_word((uintptr_t)object);
    uint64_t header = *word;
    while (header >> HASH_SHIFT == 0)
        atomic_compare_exchange_strong(word, &header,
                                       header | hash_to_bits(++issued, 32) << HASH_SHIFT);
    HH_HOLD_(object);
    return (uint32_t)(header >> HASH_SHIFT);
}
