/* The ranges that the program has added. In a pause no thread is changing them. */
#pragma once

#include "base/lock.h"
#include "os/signal_frame.h"

/* These two are for a pause. */
void added_roots_visit(bool stacks, range_visitor *visit, void *context);
bool added_roots_hold(uintptr_t address, bool only_stacks);

void added_roots_across_fork(enum fork_stage stage);
