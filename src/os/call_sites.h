/* Every return address that a stack walk has met, with its module and unwind rule. The table is
 * bounded, and looking up a known address takes no lock. */
#pragma once

#include "base/lock.h"
#include "os/modules.h"
#include "os/unwind_rule.h"

/* Stays valid, for reports, after the code is unloaded. */
struct call_id {
    uint16_t index;
};

/* Generated code, and whatever no longer fits the table. */
#define UNKNOWN_CALL_SITE ((struct call_id){0})

struct call_site {
    uintptr_t address;
    struct unwind_rule rule;
    uint16_t module;
    _Atomic uint16_t next; /* in its hash chain */
};

/* Call once, from a constructor. Until then stacks have one frame. */
void call_sites_start(void);

const struct call_site *call_site(struct call_id id);

struct call_id call_at(uintptr_t return_address);

/* NULL for UNKNOWN_CALL_SITE. */
const struct module *call_module(struct call_id id);

enum {
    STACK_DEPTH = 12
};

/* Innermost first; the calls beyond `depth` are zero. */
struct stack {
    struct call_id calls[STACK_DEPTH];
    size_t depth;
};

/* Stops at the first frame that it cannot be sure of. Reads only memory that it knows is there. */
struct stack stack_walk(struct caller caller);

/* For a pause, in which a stopped thread may hold the lock. */
void call_sites_try_to_add_module(uintptr_t address);

/* Drops the addresses of libraries that are gone. Returns whether there were any. */
bool call_sites_notice_unloads(void);

void call_sites_across_fork(enum fork_stage stage);
