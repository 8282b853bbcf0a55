/* Where the references in an object are. Every layout is a head followed by any number of elements;
 * an ordinary struct is one element, and an array of structs is several. */
#pragma once

#include "base/lock.h"
#include "os/call_sites.h"

#include <hotheap.h>

enum {
    TYPE_LIMIT = 1 << 16
};

enum scan_kind {
    SCAN_NOTHING,
    SCAN_FIELDS,
    SCAN_EVERY_WORD, /* conservatively */
};

struct layout {
    size_t size;
    size_t field_count;
    const hh_field *fields; /* in order, with neighbours merged */
};

struct type {
    hh_type inline_part;
    enum scan_kind scan;
    uint16_t index;
    struct layout head;    /* its size is where the elements start */
    struct layout element; /* its size is not 0 */
    size_t least_payload;  /* what hh_new gives */
    uint64_t inline_slots; /* a bit per word of an object of the inline size; 0 if it has over 64 */
    bool has_tail;
    const char *name;
    struct call_id caller;   /* a conservative type stands for one call site */
    const struct type *next; /* in its hash chain */
};

/* An entry is published before any object has its index. */
extern HIDDEN const struct type *types[TYPE_LIMIT];
extern HIDDEN const struct type refs_type;
extern HIDDEN const struct type data_type;

static inline const struct type *type_behind(const hh_type *type)
{
    return (const struct type *)type;
}

/* Call before the first object exists. */
void types_start(void);

size_t type_count(void);

/* These are called outside no_stop stretches. They return NULL and set errno on failure. */
const struct type *type_define(const char *name, size_t size, size_t alignment,
                               const hh_field *fields, size_t field_count);
const struct type *type_with_tail(const struct type *head, size_t offset,
                                  const struct type *element);

/* Never fails: without room, callers share a type. */
const struct type *conservative_type_for(uintptr_t return_address);

void types_across_fork(enum fork_stage stage);
