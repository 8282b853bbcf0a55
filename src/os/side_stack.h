/* For rare work that needs more stack than a program expects of malloc. */
#pragma once

#include "base/macros.h"

/* Calls the function on a stack mapped for the purpose, or not at all if there is no memory. */
void call_on_side_stack(void (*function)(size_t), size_t argument);
