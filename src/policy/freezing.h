/* Which pages of the managed heap to freeze, how many at once, and how often. */
#pragma once

#include "base/duration.h"
#include "policy/evacuation.h"

#define SMALLEST_HEAP_TO_FREEZE (8 * MIB)

/* No pause can start while one is reheated. */
#define LARGEST_OBJECT_TO_FREEZE (256 * MIB)

/* As in ThinGC, cold bytes count as dead by that share, and a page under three quarters full goes.
 */
bool is_worth_freezing(struct page_weight page, size_t page_size, double cold_as_dead);

/* A batch exists twice until the next marking. `room` is what the heap's limit leaves. */
size_t freezing_batch(size_t old_bytes, size_t room);

/* `futile` is how many attempts in a row have found little. */
struct duration freezing_interval(struct duration idle_threshold, struct duration marking,
                                  unsigned futile);

struct cold_history {
    size_t frozen_bytes;
    size_t reheated_bytes;  /* since the latest cold cycle */
    struct duration length; /* of that, or zero */
};

struct duration cold_cycle_interval(struct cold_history history);
