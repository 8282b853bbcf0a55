/* Says whether new objects are young, and when the young generation is due to be collected. */
#pragma once

#include "policy/young.h"

/* Until this is called, all is allocated old. */
void eden_enable(void);

/* Inside a slow path: whether the next page for new objects should be a young one. */
bool eden_is_open(void);

/* These two are for the program's threads, outside any slow path. The first may sleep for a few
 * milliseconds. */
void eden_charge(size_t bytes);
void eden_check_remembered(void);

/* The rest is for the collector. */

/* Also safe for its workers, which stop their own work to let a young collection run. */
bool eden_is_due(void);

/* While it is deferred nothing is due, and new objects are old. */
void eden_defer(bool is_deferred);

size_t eden_size(void);

/* The free bytes that it is about to use: none if it has not filled lately. */
size_t eden_reserve(struct moment now);

struct young_plan eden_plan(void);

/* In a pause. Returns the bytes that it had. */
size_t eden_was_emptied(void);

/* After a young collection; with NULL, after one that could not be held. */
void eden_adapt(const struct young_outcome *outcome);

/* Ends a stretch of allocating old, because the program has begun to do something else. */
void eden_try_again(void);
