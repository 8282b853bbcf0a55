/* Turns how long an object must be idle into the epoch of its slots' colours. For the collector's
 * thread. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* `cold_after`, or longer while too much is reheated. */
struct duration idle_threshold(void);

/* Call often. Returns whether reheats are coming in a flood. */
bool adapt_idle_threshold(struct moment now);

/* In the pause that starts any marking, after its flip. */
void note_marking_epoch(void);

/* In which one of the latest 64 cycles began to mark. */
uint64_t epoch_of_cycle(size_t cycle);

/* A slot of an earlier epoch has been idle for the threshold. 0 if none is known to have been. */
uint64_t first_recent_epoch(struct moment now);
