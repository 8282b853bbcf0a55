/* The collector's thread, as the program's threads see it. Call these outside any slow path. */
#pragma once

#include "base/duration.h"
#include "base/lock.h"

/* Starts the thread if the heap is large enough to need one. With `urgent`, wakes it too.
 * Returns false if one is needed and there can be none. */
bool collector_poke(bool urgent);

/* Only wakes it. This one may be called inside a slow path. */
void collector_wake(void);

/* For the collector itself: sleeps until it is woken, or for `at_most`. */
uint32_t collector_wakings(void);
void collector_sleep(uint32_t seen_wakings, struct duration at_most);

/* Returns when the collector has done its current or next piece of work, or sooner. */
void collector_wait_for_step(struct duration at_most);

/* In rising order of effort. */
enum collection {
    COLLECT_ROUTINELY, /* one cycle, which may have begun already */
    COLLECT_FOR_ROOM,
    COLLECT_FULLY, /* and give free pages back */
};

/* Returns the bytes that were free under the limit when it ended, and those that other threads took
 * meanwhile, which it could not free; 0 if it could not be done. */
size_t collector_collect(enum collection collection);

/* Between these two the collector has no threads. It starts again when it is next needed. */
void collector_suspend(void);
void collector_resume(void);

/* Has the thread call `chore` a few times a second. */
void collector_set_chore(void (*chore)(void));

/* Waits for the current cycle, then takes or releases every lock of this layer and the one below.
 */
void managed_across_fork(enum fork_stage stage);
