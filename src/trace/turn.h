/* Stopping the world, finding roots and using the workers are for one thread at a time: the one
 * whose turn it is. A fork waits for the turn to end. Taking it ends the mprotect sensor's watch.
 */
#pragma once

#include "base/lock.h"

void turn_take(void);
void turn_end(void);

void turn_across_fork(enum fork_stage stage);
