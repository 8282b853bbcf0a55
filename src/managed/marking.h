/* The phases of marking, in order. For the collector's thread. */
#pragma once

#include "base/duration.h"
#include "managed/phase.h"

/* Clears the maps. Returns false if there is no memory to mark with. */
bool marking_prepare(void);

/* In a pause. */
void marking_start(const struct stopped_world *world, struct marking_order order);

/* Returns true when the queue is empty, though the program's threads may still have some work in
 * their logs; or false, to be called again, when a young collection is due or handles are left. */
bool mark_concurrently(size_t threads);

/* In a pause. Returns false if work remains after `budget`, where zero means no limit. */
bool marking_try_to_end(const struct stopped_world *world, struct duration budget);

/* Ends a marking whose result cannot be used. Needs no pause. */
void marking_abandon(void);

/* Updates heap_usage after a marking has ended. */
void marking_publish_usage(void);
