/* The distinct frames of a resolved report. Stacks share most of theirs, so each is named once. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* What to call the stack that has no frames. */
#define UNEXPLAINED_NAME "(blocks that no sample explains)"

/* Its strings are printable, in the sense of terminal.h, and of any length. */
struct place {
    size_t number;       /* from 0 up, in the order that places were first asked for */
    const json_t *frame; /* the first that was seen here */
    char *function;      /* without parameters or template arguments; empty if unknown */
    char *location;      /* "list.c:12", or else "libc.so.6+0x1f3a", or else "0x0" */
    const char *name;    /* the function, or else the location */
    bool is_inlined;     /* into the next frame */
    bool is_wrapper;     /* it allocates on behalf of its caller */
};

struct places;

/* The report must outlast them. */
struct places *places_new(const json_t *report);
void places_free(struct places *places);

const struct place *place_of(struct places *places, const json_t *frame);

size_t places_count(const struct places *places);
const struct place *place_numbered(const struct places *places, size_t number);

/* The index of a site's first frame that is no wrapper; 0 if all are. */
size_t first_own_frame(struct places *places, const json_t *frames);
