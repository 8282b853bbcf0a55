/* Goes through the slots of a precise object. */
#pragma once

#include "managed/object.h"
#include "managed/types.h"

typedef void slot_visitor(hh_ref *slot, void *context);

ALWAYS_INLINE void scan_layout(const struct layout *layout, uintptr_t base, slot_visitor *visit,
                               void *context)
{
    for (const hh_field *field = layout->fields; field < layout->fields + layout->field_count;
         field++) {
        hh_ref *slot = (hh_ref *)(base + field->offset);
        for (const hh_ref *const end = (hh_ref *)((uintptr_t)slot + field->size); slot < end;
             slot++)
            visit(slot, context);
    }
}

/* The elements that lie wholly in the range. Padding that passes for one more is all zeros. */
ALWAYS_INLINE void scan_elements(const struct type *type, struct range elements,
                                 slot_visitor *visit, void *context)
{
    const size_t stride = type->element.size;
    if (type->element.field_count == 0)
        return;
    if (type->element.fields->size == stride) {
        for (hh_ref *slot = (hh_ref *)elements.start; slot < (hh_ref *)elements.end; slot++)
            visit(slot, context);
        return;
    }
    for (uintptr_t element = elements.start; element + stride <= elements.end; element += stride)
        scan_layout(&type->element, element, visit, context);
}

ALWAYS_INLINE struct range elements_of(const struct type *type, uintptr_t object, size_t size)
{
    return (struct range){object + type->head.size, object + size - HEADER_SIZE};
}

ALWAYS_INLINE void scan_object(const struct type *type, uintptr_t object, size_t size,
                               slot_visitor *visit, void *context)
{
    scan_layout(&type->head, object, visit, context);
    scan_elements(type, elements_of(type, object, size), visit, context);
}

/* What a tracer needs to know of an object. Keeping the latest one lets the processor go on to the
 * slots of the next, if that is alike, without waiting for its header and its type. */
struct shape {
    uint32_t header_bits; /* 0 if no other object can be taken to have this shape */
    size_t size;
    uint64_t slots; /* a bit per word; 0 if it has none, or is not as hh_new makes it */
    const struct type *type;
};

#define NO_SHAPE ((struct shape){.type = &data_type})

ALWAYS_INLINE void take_shape(struct shape *shape, uintptr_t object, uint64_t header)
{
    if (likely((uint32_t)header == shape->header_bits))
        return;
    shape->header_bits = small_size_in(header) ? (uint32_t)header : 0;
    shape->size = object_size(object, header);
    shape->type = types[type_index_in(header)];
    shape->slots =
        shape->size == shape->type->inline_part.inline_size ? shape->type->inline_slots : 0;
}
