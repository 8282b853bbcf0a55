/* What the collector does when no thread has asked for a collection. For its thread. */
#pragma once

#include "base/duration.h"

/* Does one thing that is due, and returns how long it may sleep unless it is woken. */
struct duration agenda_step(void);
