#include "managed/types.h"

#include "base/refuse.h"
#include "managed/scan.h"
#include "pages/metadata.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_TYPE ((size_t)1 << 46)

enum {
    BUCKET_BITS = 10
};

/* A header is never zero, since that ends a run. */
#define BUILT_IN(type_index, payload)                                        \
    .inline_part = {GRANULE, (type_index) << 16 | 8}, .index = (type_index), \
    .element.size = (payload), .least_payload = (payload)

const struct type refs_type = {
    BUILT_IN(1, sizeof(hh_ref)), .scan = SCAN_FIELDS, .element.field_count = 1,
    .element.fields = &(const hh_field){0, sizeof(hh_ref)}, .name = "(refs)"};
const struct type data_type = {BUILT_IN(2, 1), .scan = SCAN_NOTHING, .name = "(data)"};
static const struct type conservative_type = {BUILT_IN(3, 1), .scan = SCAN_EVERY_WORD,
                                              .name = "(conservative)"};

const struct type *types[TYPE_LIMIT];

/* A release of either of these two publishes a type, to type_count and to find. */
static _Atomic size_t count = 4;
static const struct type *_Atomic buckets[1 << BUCKET_BITS];
static struct lock lock = LOCK_INITIALIZER(LOCK_TYPES);

void types_start(void)
{
    types[refs_type.index] = &refs_type;
    types[data_type.index] = &data_type;
    types[conservative_type.index] = &conservative_type;
}

size_t type_count(void)
{
    return load_acquire(&count);
}

static const struct type *_Atomic *bucket_of(const struct type *type)
{
    uint64_t hash = type->element.size + type->caller.index;
    for (const char *letter = type->name; !type->caller.index && *letter; letter++)
        hash = hash * 31 + (unsigned char)*letter;
    return &buckets[hash_to_bits(hash, BUCKET_BITS)];
}

static bool is_same_layout(struct layout a, struct layout b)
{
    return a.size == b.size && a.field_count == b.field_count &&
           (a.field_count == 0 ||
            memcmp(a.fields, b.fields, a.field_count * sizeof(hh_field)) == 0);
}

static const struct type *find(const struct type *wanted)
{
    const struct type *type = load_acquire(bucket_of(wanted));
    while (type &&
           (type->caller.index != wanted->caller.index || type->scan != wanted->scan ||
            type->has_tail != wanted->has_tail || type->least_payload != wanted->least_payload ||
            !is_same_layout(type->head, wanted->head) ||
            !is_same_layout(type->element, wanted->element) ||
            (type->name != wanted->name && strcmp(type->name, wanted->name) != 0)))
        type = type->next;
    return type;
}

static void note_slot(hh_ref *slot, void *slots)
{
    *(uint64_t *)slots |= bit((uintptr_t)slot / sizeof *slot);
}

/* Scans an imaginary object, at an address that gives its first word bit 0. */
static uint64_t slots_of(const struct type *type)
{
    uint64_t slots = 0;
    if (type->scan == SCAN_FIELDS && type->inline_part.inline_size <= 64 * sizeof(hh_ref))
        scan_object(type, WORD_SPAN, type->inline_part.inline_size, note_slot, &slots);
    return slots;
}

/* Copies the name and the element's fields. A head is another type's element already. */
static const struct type *add(const struct type *wanted)
{
    const size_t fields_size = wanted->element.field_count * sizeof(hh_field);
    const size_t name_size = strlen(wanted->name) + 1;
    struct type *const type =
        type_count() < TYPE_LIMIT
            ? metadata_allocate(sizeof *type + fields_size + name_size, CACHE_LINE)
            : NULL;
    if (!type)
        return NULL;
    *type = *wanted;
    if (fields_size > 0)
        type->element.fields = memcpy(type + 1, wanted->element.fields, fields_size);
    if (type->scan != SCAN_EVERY_WORD)
        type->name = memcpy((char *)(type + 1) + fields_size, wanted->name, name_size);
    type->index = (uint16_t)type_count();
    type->inline_part.inline_size = size_for_payload(type->least_payload);
    type->inline_part.header = make_header(type->index, type->inline_part.inline_size);
    type->inline_slots = slots_of(type);
    type->next = load_relaxed(bucket_of(type));
    types[type->index] = type;
    store_release(&count, type->index + (size_t)1);
    store_release(bucket_of(type), type);
    /* For header_of in a marker that finds an object by a raw pointer, which no release stored. */
    atomic_thread_fence(memory_order_release);
    return type;
}

static const struct type *intern(const struct type *wanted)
{
    const struct type *type = find(wanted);
    if (type)
        return type;
    lock_acquire(&lock);
    type = find(wanted);
    type = type ? type : add(wanted);
    lock_release(&lock);
    return type ? type : refuse(ENOMEM);
}

static int by_offset(const void *a, const void *b)
{
    const size_t left = ((const hh_field *)a)->offset;
    const size_t right = ((const hh_field *)b)->offset;
    return (left > right) - (left < right);
}

/* Sorts and merges the fields in place. Returns false if one is misaligned, empty or outside the
 * struct, or if two overlap. */
static bool tidy_fields(hh_field *fields, size_t *field_count, size_t size)
{
    qsort(fields, *field_count, sizeof *fields, by_offset);
    size_t kept = 0;
    size_t end = 0;
    for (size_t i = 0; i < *field_count; i++) {
        const hh_field field = fields[i];
        if ((field.offset | field.size | size) % sizeof(hh_ref) || field.size == 0 ||
            field.offset < end || field.offset > size || field.size > size - field.offset)
            return false;
        if (kept > 0 && field.offset == end)
            fields[kept - 1].size += field.size;
        else
            fields[kept++] = field;
        end = field.offset + field.size;
    }
    *field_count = kept;
    return true;
}

const struct type *type_define(const char *name, size_t size, size_t alignment,
                               const hh_field *fields, size_t field_count)
{
    if (!name || size == 0 || size > LARGEST_TYPE || !is_power_of_two(alignment) ||
        alignment > GRANULE || size % alignment || field_count > size / sizeof(hh_ref) ||
        (field_count > 0 && !fields))
        return refuse(EINVAL);
    hh_field *const tidied = calloc(field_count + 1, sizeof *tidied);
    if (!tidied)
        return refuse(ENOMEM);
    if (field_count > 0)
        memcpy(tidied, fields, field_count * sizeof *tidied);

    const struct type *const type =
        tidy_fields(tidied, &field_count, size)
            ? intern(&(struct type){.scan = field_count > 0 ? SCAN_FIELDS : SCAN_NOTHING,
                                    .element = {size, field_count, tidied},
                                    .least_payload = size,
                                    .name = name})
            : refuse(EINVAL);
    free(tidied);
    return type;
}

const struct type *type_with_tail(const struct type *head, size_t offset,
                                  const struct type *element)
{
    if (!head || !element || head->has_tail || element->has_tail || offset > LARGEST_TYPE ||
        (element->scan == SCAN_FIELDS && offset % sizeof(hh_ref)))
        return refuse(EINVAL);
    const struct layout start = {offset, head->element.field_count, head->element.fields};
    const hh_field last =
        start.field_count > 0 ? start.fields[start.field_count - 1] : (hh_field){0};
    /* A flexible array may begin in its struct's padding, but no earlier. */
    if (offset < last.offset + last.size || offset + GRANULE <= head->element.size)
        return refuse(EINVAL);
    return intern(&(struct type){
        .scan = head->scan == SCAN_FIELDS ? SCAN_FIELDS : element->scan,
        .head = start,
        .element = element->element,
        .least_payload = max_size(offset, head->element.size),
        .has_tail = true,
        .name = head->name,
    });
}

const struct type *conservative_type_for(uintptr_t return_address)
{
    static THREAD_LOCAL uintptr_t latest_address;
    static THREAD_LOCAL const struct type *latest_type;
    if (return_address == latest_address)
        return latest_type;

    struct type wanted = conservative_type;
    wanted.caller = call_at(return_address);
    /* The last quarter of the table is for types that cannot do without. */
    const struct type *const type = !wanted.caller.index                ? NULL
                                    : type_count() < TYPE_LIMIT / 4 * 3 ? intern(&wanted)
                                                                        : find(&wanted);
    latest_address = return_address;
    latest_type = type ? type : &conservative_type;
    return latest_type;
}

void types_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
