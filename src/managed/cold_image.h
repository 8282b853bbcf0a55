/* Reads a frozen object where it lies. For the collector's thread, or under the cold lock. */
#pragma once

#include "managed/cold_tables.h"

/* Valid until its reader is used for something else. */
struct cold_image {
    struct cold_reader *reader;
    const struct cold_block *block;
    const char *bytes; /* from its header to the end of the first chunk */
    uint64_t header;
    size_t size;
};

struct cold_image image_of(uintptr_t frozen, struct cold_reader *reader);

/* Copies it whole, header included. */
void image_copy(const struct cold_image *image, char *to);

/* Visits what each slot holds, unless that is null. */
typedef void word_visitor(uintptr_t word, void *context);
void image_visit_slots(const struct cold_image *image, word_visitor *visit, void *context);
