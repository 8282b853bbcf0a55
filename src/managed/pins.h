/* The objects that hh_pin holds, in a table that is scanned as one more root. */
#pragma once

#include "base/lock.h"
#include "base/range.h"

/* Inside a slow path. They return 0 or an errno. */
int pin_add(uintptr_t object);
int pin_remove(uintptr_t object);

/* For pauses. */
struct range pinned_words(void);

void pins_across_fork(enum fork_stage stage);
