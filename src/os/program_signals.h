/* The little that conservative collection needs to know of the program's signals. */
#pragma once

#include "base/macros.h"

/* A handler blocks its own signal unless it asks otherwise, so with none blocked none is running.
 */
bool may_be_in_signal_handler(void);

/* Replaces the program's handling of the signal. Calls that can be restarted are. */
void catch_signal(int number, void (*handler)(int));
