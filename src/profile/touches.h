/* Who has touched each group's memory, summed over all watches. Only the background thread writes
 * here; others may read the figures as statistics. */
#pragma once

#include "malloc/spans.h"
#include "os/tripwires.h"
#include "policy/utilisation.h"

enum {
    TOUCHER_LIMIT = 16
};

/* An instruction and its module, or a thread and its node. */
struct toucher {
    uintptr_t name;
    size_t place;
    size_t reads, writes;
};

/* The place of generated code. */
#define NO_MODULE SIZE_MAX

/* The most frequent so far, and room for one that may become so. The unused ones have no faults. */
struct touchers {
    struct toucher all[TOUCHER_LIMIT];
};

/* Sampled accesses, and how many of them came from another NUMA node. */
struct remoteness {
    size_t samples;
    size_t remote;
};

struct touches {
    size_t reads, writes;
    struct touchers code;
    struct touchers threads;
    struct utilisation utilisation;
    struct remoteness remoteness;
};

/* NULL if no page of the group has been watched. */
struct touches *touches_of(struct group_id group);

/* Gives the group a record, if there is room. */
void touches_expect(struct group_id group);

void touches_add(struct group_id group, const struct fault *fault);
void touchers_add(struct touchers *touchers, struct toucher toucher);

/* In a pause, before any page is protected: learns the modules that faults may come from. */
void touches_learn_modules(void);

void touches_forget(void);
