/* Makes the prey of roots/prey.h a block from malloc. It points to a second block, so the count of
 * indirectly lost blocks tells whether it is lost, whatever else the test leaks. */
#pragma once

#include "findings.h"

static void *volatile pinned;
static void *volatile graveyard[256]; /* so that no later prey has the address of an earlier one */
static size_t grave_count;

static inline void *prey_allocate(void *prey)
{
    struct cell *const cell = malloc(sizeof *cell);
    void *const second = calloc(1, 100);
    CHECK(cell && second);
    *cell = (struct cell){.key = PREY_KEY, .inverse = ~(size_t)PREY_KEY};
    memcpy(&cell->next, &second, sizeof second);
    pinned = cell;
    *(struct prey *)prey = (struct prey){.disguise = disguised(cell)};
    return NULL;
}

static inline void *prey_unpin(void *prey)
{
    pinned = NULL;
    return NULL;
}

static inline void *prey_inspect(void *prey)
{
    cell_checked(undisguised(((struct prey *)prey)->disguise), PREY_KEY);
    return NULL;
}

static inline void *prey_bury(void *prey)
{
    CHECK(grave_count < COUNT_OF(graveyard));
    graveyard[grave_count++] = undisguised(((struct prey *)prey)->disguise);
    return NULL;
}

static inline void *lose_bystanders(void *unused)
{
    for (size_t i = 0; i < 100; i++)
        opaque(calloc(1, 200));
    return NULL;
}

static inline void *collect_twice(void *unused)
{
    collect_times(2);
    return NULL;
}

static inline void *check_bystanders_lost(void *unused)
{
    const long before = finding("reclaimed_bytes");
    collect_times(2);
    CHECK(finding("indirect_blocks") == 0);
    CHECK(is_reclaiming() ? finding("reclaimed_bytes") > before : finding("direct_blocks") >= 100);
    return NULL;
}

static inline void check_held(struct prey *prey)
{
    errand(prey_unpin, prey);
    errand(lose_bystanders, NULL);
    errand(check_bystanders_lost, NULL);
    errand(prey_inspect, prey);
}

static inline void *check_prey_lost(void *unused)
{
    collect_times(1);
    CHECK(finding("indirect_blocks") == 1);
    return NULL;
}

/* Reclaiming takes stale words for roots on purpose. */
static inline void check_dead(struct prey *prey)
{
    if (!is_reclaiming())
        errand(check_prey_lost, NULL);
    errand(prey_bury, prey);
}
