/* The distinct allocation stacks seen so far: the rows of the report. Bounded, never removed, and
 * readable with no lock. */
#pragma once

#include "os/call_sites.h"

enum {
    SITE_LIMIT = 1 << 14
};

struct site_id {
    uint16_t index;
};

/* Has no frames, and stands for all that did not fit the table. */
#define OTHER_SITE ((struct site_id){0})

struct site {
    struct call_id calls[STACK_DEPTH];
    uint16_t depth;
    uint16_t next; /* in its hash chain */
    _Atomic size_t allocated_bytes;
};

/* These find or add the site of a stack. The second credits it with `bytes`. */
struct site_id site_of_stack(const struct stack *stack);
struct site_id site_record(const struct stack *stack, size_t bytes);
void site_credit(struct site_id id, size_t bytes);

size_t site_count(void);
const struct site *site_at(struct site_id id);

void sites_across_fork(enum fork_stage stage);
